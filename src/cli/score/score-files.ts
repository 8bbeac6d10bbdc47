/** One pass of the detector over a command's files, which `score` and `evaluate` each watch in their own way. */
import type { Config } from '../../config/schema.js';
import { MB } from '../../daemon/state/machine.js';
import type { Incident, Run } from '../../detector/messages.js';
import { misfitWarning } from '../../detector/newcomers/fit.js';
import type { Outcome, Stream } from '../../detector/stream.js';
import { machineView } from '../../fleet/views.js';
import type { DecodedEvent } from '../../formats/event.js';
import { findRecordings } from '../../formats/files/recordings.js';
import { Advice } from '../advice.js';
import { readInput, referencesFrom } from '../load.js';
import type { InputFlags } from '../options.js';
import { notice } from '../output.js';
import { Scoring } from '../scoring.js';
import type { StartFlags } from '../start-options.js';
import { FleetPass } from './fleet-pass.js';
import { unscoredWarnings } from './summary.js';
import { type WeighedIncident, Tally } from './tally.js';

const MOST_MISFITS = 10;

export interface Watcher {
  onEvent(event: DecodedEvent, outcome: Outcome, stream: Stream | undefined): void;
  /** An incident is told once: when it closes, or as it stands when its key ends. */
  onIncident?(weighed: WeighedIncident): void;
  onRun?(run: Run): void;
  /** The key will have no more rows. */
  onEnd?(key: string): void;
  /** After each batch of rows, and at the end even of a pass that fails. */
  onPause?(): Promise<void>;
}

export interface Pass {
  tally: Tally;
  /** All that were printed. */
  warnings: string[];
}

export async function scoreFiles(
  files: string[],
  config: Config,
  flags: InputFlags & StartFlags,
  watcher: Watcher,
): Promise<Pass> {
  const start = { ...(await referencesFrom(config)), train: flags.train, freeze: flags.freeze };
  let hasFailed = false;
  const scoring = new Scoring(config, start, (run) => hasFailed || fleet.add(run));
  const advice = new Advice(config, start);
  const tally = new Tally();
  const warnings: string[] = [];
  const tell = (incident: Incident) => {
    const weighed = tally.finish(incident);
    watcher.onIncident?.(weighed);
  };
  const warn = (warning: string) => {
    notice(`warning: ${warning}`);
    warnings.push(warning);
  };
  const isFolder = (await findRecordings(files)).length > 1;
  const fleet: FleetPass = new FleetPass(scoring.classes, config.state.memoryMb * MB, isFolder, {
    onRun(run) {
      tally.addRun(run);
      watcher.onRun?.(run);
    },
    onFinding(finding) {
      tell(finding.incident);
      tally.fleet.machines.add(machineView(finding));
    },
  });
  let misfits = 0;
  const onEnd = (key: string) => {
    const { incident, otherIncidents = [] } = scoring.streams.get(key)?.summary() ?? {};
    if (incident) [incident, ...otherIncidents].forEach(tell);
    watcher.onEnd?.(key);
    scoring.forget(key);
  };

  try {
    for await (const events of readInput(files, config, flags, { onEnd, onWarning: (text) => warnings.push(text) })) {
      advice.see(events);
      for (const event of events) {
        const outcome = scoring.observe(event);
        const stream = scoring.streams.get(event.key);
        if (outcome.misfit !== null && misfits++ < MOST_MISFITS) warn(misfitWarning(event.key, outcome.misfit));
        tally.add(event, outcome, stream?.brewing);
        watcher.onEvent(event, outcome, stream);
        for (const incident of outcome.incidents) if (incident.state === 'closed') tell(incident);
      }
      await watcher.onPause?.();
    }
  } catch (error) {
    // The runs that are open were cut short, and memory may be too.
    hasFailed = true;
    throw error;
  } finally {
    [...scoring.streams.keys()].forEach(onEnd);
    fleet.finish();
    if (tally.rows > 0) await watcher.onPause?.();
  }
  unscoredWarnings(tally).forEach(warn);
  if (fleet.unfollowed > 0) warn('there was no room under state.memoryMb to follow every machine from run to run');
  return { tally, warnings: [...warnings, ...advice.finish(tally)] };
}
