/** What a class learns from one run. */
import type { RunSummary } from '../detector/runs/summary.js';
import { FEWEST_SISTERS } from './comparisons.js';
import { hasSisters, runsOf, WINDOW, type Frame, type Machine, type PastRun } from './machine.js';
import type { Samples } from './samples.js';
import type { Sensors } from './sensors.js';
import { difference, stepBetween, type Row } from './statistics.js';

/** Whether a run may be learned from. */
export const isSound = ({ frozen }: RunSummary, machine?: Machine): boolean => !frozen && !machine?.findings.length;

/** How the sensors move together: within the run, or if that is one event, from the run before. */
export function sampleDeviations(
  samples: Samples,
  sensors: Sensors,
  run: RunSummary,
  means: Row,
  machine?: Machine,
): void {
  const rows = sensors.arrange(run.sensors, run.sample);
  const last = rows.length === 0 && machine && runsOf(machine).at(-1);
  for (let i = 1; i < rows.length; i++) sensors.tally(rows[i - 1], rows[i]);
  if (last && last.start < run.start) {
    sensors.tally(last.own, means);
    rows.push(stepBetween(last.own, means).map((step) => step / Math.SQRT2));
  }
  if (isSound(run, machine)) rows.forEach((row) => samples.offer('deviations', row));
}

/**
 * How far a sound machine moves between its runs.
 * @param window Its runs so far.
 */
export function sampleChanges(samples: Samples, machine: Machine, window: readonly PastRun[], run: PastRun): void {
  // Among few machines and few runs, one that wears would be much of a sample.
  const isAmongMany = run.sisters >= FEWEST_SISTERS || machine.soundRuns >= 2 * WINDOW;
  const sampleIn = (frame: Frame, earlier: readonly PastRun[]) => {
    if (earlier.length > 0) samples.offer(`${frame}Steps`, stepBetween(earlier.at(-1)![frame], run[frame]));
    if (earlier.length >= WINDOW / 2 && isAmongMany)
      samples.offer(`${frame}Strides`, stepBetween(earlier[0][frame], run[frame]));
  };
  const earlier = window.filter(({ start }) => start < run.start);
  sampleIn('own', earlier);
  if (hasSisters(run)) sampleIn('relative', earlier.filter(hasSisters));
  const early = run.sisters >= FEWEST_SISTERS && machine.early.relative;
  if (early) samples.offer('trends', difference(run.relative, early.values));
}
