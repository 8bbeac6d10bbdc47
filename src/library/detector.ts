import { z } from 'zod';
import { tagFields } from '../detector/classes/classes.js';
import { checkCommand } from '../detector/commands/fields.js';
import { InlineDetector, storedDetectorSchema } from '../detector/inline-detector.js';
import { mergeClusters } from '../detector/kinds/summaries.js';
import type {
  Command,
  Effect,
  Handling,
  Incident,
  ModelSummary,
  Result,
  Run,
  StreamSummary,
} from '../detector/messages.js';
import { misfitWarning } from '../detector/newcomers/fit.js';
import { skipped } from '../detector/results.js';
import { UnmatchedRules } from '../detector/rules/unmatched.js';
import { checkVersion, restoring, storedCount, type Snapshot } from '../detector/snapshot.js';
import { InputError, quote, UsageError } from '../base/errors.js';
import type { News } from '../fleet/cohort.js';
import { withFindings } from '../fleet/commands.js';
import { Fleet, storedFleetSchema } from '../fleet/fleet.js';
import { forFleet } from '../fleet/messages.js';
import { MessageDecoder } from '../formats/decoder.js';
import { Sequencer, sequencingRules, type SequencingRules } from '../formats/sequencer.js';
import { inputSettingsSchema } from '../formats/settings.js';
import { decodePart, decodeSnapshot, encodePart, encodeSnapshot } from '../formats/snapshot-codec.js';
import { givenHandlingSchema, handlingSchema, KindLabels, mergesSchema } from '../detector/kinds/labels.js';
import { parseOptions, type DetectorOptions } from './options.js';

const VERSION = 1;
const MOST_MISFITS = 100;

const savedSchema = z.object({
  version: z.literal(VERSION),
  events: storedCount,
  detector: storedDetectorSchema,
  sequencers: z.array(z.tuple([z.string(), z.unknown()])),
  handlings: z.array(z.tuple([z.string(), handlingSchema])).optional(),
  merges: mergesSchema.optional(),
  fleet: storedFleetSchema.optional(),
});

/** What a detector knows about one key. */
export type KeySummary = StreamSummary & { model: ModelSummary };

/**
 * Scores telemetry in your own process, synchronously. The same events and options give the same results as the
 * daemon and `tailwatch score`.
 */
export class Detector {
  readonly #core: InlineDetector;
  readonly #decoder: MessageDecoder;
  readonly #rules: SequencingRules;
  readonly #sequencers = new Map<string, Sequencer>();
  readonly #unmatched: UnmatchedRules;
  readonly #kinds = new KindLabels({ clusterNames: [] });
  readonly #onIncident?: (incident: Incident) => void;
  readonly #onRun?: (run: Run) => void;
  readonly #misfits: string[] = [];
  #fleet: Fleet;
  #events = 0;

  constructor(options: DetectorOptions = {}) {
    const { input, train, freeze, reference, onIncident, onRun, ...settings } = parseOptions(options);
    const rows = { ...inputSettingsSchema.parse({ ...input, layout: 'wide' }), tags: tagFields(settings) };
    settings.model.timeZone ??= rows.timeZone;
    const references = new Map<string, Snapshot>();
    for (const [name, own] of Object.entries(settings.classes)) {
      if (own.reference) references.set(name, decodeSnapshot(own.reference));
      delete own.reference;
    }
    const start = { train, freeze, reference: reference && decodeSnapshot(reference), references };
    this.#core = new InlineDetector(settings, start, (run) => this.#tell(this.#fleet.take({ type: 'run', run })));
    this.#fleet = new Fleet(this.#core.classes);
    this.#unmatched = new UnmatchedRules(this.#core.classes);
    this.#decoder = new MessageDecoder(rows);
    this.#rules = sequencingRules(rows, () => {});
    this.#onIncident = onIncident;
    this.#onRun = onRun;
  }

  /** Goes on where `save` left off. Options are not saved, so give them again. */
  static restore(saved: Uint8Array, options: DetectorOptions = {}): Detector {
    const detector = new Detector(options);
    const stored = restoring('the detector', () => {
      const content = decodePart(saved);
      checkVersion('the saved detector', content, VERSION);
      return savedSchema.parse(content);
    });
    detector.#core.restore(stored.detector);
    detector.#fleet = new Fleet(detector.#core.classes, Infinity, stored.fleet);
    detector.#events = stored.events;
    detector.#kinds.adopt({ clusterNames: [], handlings: stored.handlings, merges: stored.merges });
    for (const [key, sequencer] of stored.sequencers)
      detector.#sequencers.set(key, new Sequencer(detector.#rules, sequencer));
    return detector;
  }

  /** Scores an event, such as `{ key: 'pump-7', time, flow: 31.9 }`, and then learns from it. */
  score(event: object): Result {
    const [decoded, ...more] = this.#decoder.decodeValue(event, { id: String(this.#events) });
    if (!decoded || more.length > 0) throw new InputError('expected one event, not a list of them');
    this.#events++;
    const [reading] = this.#sequencerOf(decoded.key).push(decoded);
    if (reading.skip !== null) return skipped(reading, reading.skip);
    const { result, incidents, misfit } = this.#core.observe(reading);
    if (misfit !== null && this.#misfits.length < MOST_MISFITS) this.#misfits.push(misfitWarning(reading.key, misfit));
    if (!this.#unmatched.settled) this.#unmatched.see(reading, this.#core.streams.get(reading.key)?.model.settings);
    this.#report(incidents);
    return this.#kinds.apply(result);
  }

  /** Ends every open run, and reports the runs and the findings that were waiting. Call it when the events are over. */
  flush(): void {
    this.#core.endRuns();
    this.#tell(this.#fleet.flush());
  }

  /**
   * Mutes, freezes, accepts, refits or resets a key, dismisses its incident, or names one of its clusters, and says what
   * came of that. The `for` of a mute or a freeze is in the time of the key's events.
   */
  command(key: string, command: Command): Effect {
    checkCommand(command);
    const stream = this.#core.streams.get(key);
    if (!stream) throw new UsageError(`there has been no event with the key ${quote(key)}`);
    const { incidents, ...effect } = stream.command(command);
    this.#report(incidents);
    const message = forFleet(key, command);
    const news = message && this.#fleet.take(message);
    if (!news) return effect;
    this.#tell(news);
    const closed = news.findings.filter(({ incident }) => incident.key === key && incident.state === 'closed');
    return withFindings(effect, closed.length);
  }

  /** Sets the action, note and runbook that a kind's results and incidents carry, on every key. Null removes them. */
  handleCluster(id: string, handling: Partial<Handling> | null): void {
    const given = givenHandlingSchema.nullable().safeParse(handling);
    if (!given.success) throw new UsageError(z.prettifyError(given.error));
    this.#kinds.handle(id, given.data);
  }

  /** Makes the kind `id` go by the id and the handling of `into`, on every key. Null parts them again. */
  mergeCluster(id: string, into: string | null): void {
    this.#kinds.merge(id, into);
  }

  /** What seems wrong with the options, going by the events so far: rules that match no feature, and keys that the reference model does not fit. */
  warnings(): string[] {
    return [...this.#unmatched.warnings(), ...this.#misfits];
  }

  keys(): string[] {
    return [...this.#core.streams.keys()];
  }

  summary(key: string): KeySummary | undefined {
    const stream = this.#core.streams.get(key);
    if (!stream) return undefined;
    const [summary, model] = [stream.summary(), stream.modelSummary()];
    const clusters = mergeClusters(model.clusters.map((cluster) => this.#kinds.applyToSummary(cluster)));
    const findings = this.#fleet.findings(key).map(({ incident }) => incident);
    const open = [summary.incident ?? [], summary.otherIncidents ?? [], findings].flat();
    const [incident = null, ...otherIncidents] = open.map((one) => this.#kinds.apply(one));
    return {
      ...summary,
      incident,
      ...(otherIncidents.length > 0 && { otherIncidents }),
      model: { ...model, clusters },
    };
  }

  /** All that was learned, for `Detector.restore`. */
  save(): Uint8Array {
    const { handlings, merges } = this.#kinds.snapshot();
    return encodePart({
      version: VERSION,
      events: this.#events,
      detector: this.#core.snapshot(),
      sequencers: [...this.#sequencers].map(([key, sequencer]) => [key, sequencer.snapshot()]),
      handlings,
      ...(merges && { merges }),
      fleet: this.#fleet.snapshot(),
    } satisfies z.infer<typeof savedSchema>);
  }

  /** A model file, as `tailwatch fit` writes. With several keys, `model.scope` must be `shared`. */
  reference(): Uint8Array {
    return encodeSnapshot(this.#core.reference());
  }

  #sequencerOf(key: string): Sequencer {
    let sequencer = this.#sequencers.get(key);
    if (!sequencer) this.#sequencers.set(key, (sequencer = new Sequencer(this.#rules)));
    return sequencer;
  }

  #tell({ runs, findings }: News): void {
    for (const run of runs) this.#onRun?.(this.#kinds.apply(run));
    this.#report(findings.map(({ incident }) => incident));
  }

  #report(incidents: readonly Incident[]): void {
    for (const incident of incidents) this.#onIncident?.(this.#kinds.apply(incident));
  }
}
