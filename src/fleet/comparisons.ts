/** Holds a machine's latest runs against its sisters', and against its own early ones. */
import { argMax } from '../extremes/vectors.js';
import { RECENT, runsOf, WINDOW, type Machine, type PastRun, type Frame } from './machine.js';
import type { Relations } from './relations.js';
import { scaleOf, sizeOf } from './size.js';
import { isCounted, type Standards } from './standards.js';
import { at, difference, medians, perSensor } from './statistics.js';

/** A sensor's bar is this many standard deviations. */
const SIGMAS = 6;
/** Were its noise normal, a sound machine's nth run would make a finding with a chance of 1 in n to this power. */
const SURPRISE = 5;
/** It is also this many times as far out as the oddest of the sound machines. */
const BEYOND_OUTLIERS = 2;
/** A sensor that has always read 0 has next to no bar. */
const MOST_EXCESS = 1e6;
export const FEWEST_SISTERS = 3;
/** The last few runs show a large change soon, and up to this many show a small one. */
const LONGEST_SPAN = 8;
/** The variance of a median over that of a mean. */
const OF_MEDIAN = Math.PI / 2;

export interface Comparison {
  relations: Relations;
  /** The runs that it could draw on, and each one's residuals. */
  runs: PastRun[];
  residuals: number[][];
  /** How many of the latest it rests on, and how many the machine has had in all. */
  span: number;
  age: number;
  /** For each sensor: how far it is off, its bar, and the one over the other, which is 0 where it does not count. */
  offsets: number[];
  bars: number[];
  excess: number[];
  /** The residuals of the last few runs alone. */
  lately: number[];
}

/** A sensor's bar for the median of so many runs, of a machine that varies `size` times as much as is usual. */
type BarOf = (sensor: number, span: number, size: number) => number;

/** The runs that a comparison is made from, and what it holds them to. */
interface Inputs extends Pick<Comparison, 'runs' | 'residuals'> {
  frame: Frame;
  /** The numbers of latest runs to try. */
  spans: number[];
  barOf: BarOf;
}

/**
 * From 1, it is a finding. Wear shows a little in many sensors, so their evidence is added up, and held against Laurent
 * and Massart's bound for a sum of so many squares. Every run gives chance one more try, so the bound rises with them.
 */
export function severityOf({ excess, age }: Pick<Comparison, 'excess' | 'age'>): number {
  let evidence = 0;
  for (let j = 0; j < excess.length; j++) evidence += Math.max(0, (SIGMAS * excess[j]) ** 2 - 1);
  const surprise = SURPRISE * Math.log(Math.max(age, WINDOW));
  return Math.sqrt(evidence / (2 * surprise + 2 * Math.sqrt(excess.length * surprise)));
}

/** Where no sensor is past its bar by itself, the chief one's echoes are evidence too, but they are not to blame. */
export function blameOf(seen: Comparison): Pick<Comparison, 'offsets' | 'excess'> {
  const offsets = withoutEchoes(seen);
  const excess = seen.excess.map((part, j) => part && part * Math.max(0, offsets[j] / seen.offsets[j]));
  return excess.some((part) => part > 0) ? { offsets, excess } : seen;
}

function withoutEchoes({ relations, offsets, bars, excess }: Comparison): number[] {
  const largest = Math.max(...excess);
  const lowered = bars.map((bar) => (bar * largest) / 2);
  return largest > 0 && largest < 1 ? relations.isolated(offsets, lowered) : offsets;
}

/** Null while there are too few runs or sisters, and for a machine that is plainly sound. */
export function withPeers(machine: Machine, standards: Standards): Comparison | null {
  const { relations, norms } = standards;
  const runs = runsOf(machine, 'relative').filter(({ sisters }) => sisters >= FEWEST_SISTERS);
  if (runs.length < RECENT || runs.at(-1)!.start !== machine.starts.at(-1)) return null;
  const { accepted } = machine;
  const residuals = runs.map(({ relative }) =>
    relations.residual(accepted ? perSensor(relative.length, (j) => relative[j] - (at(accepted, j) || 0)) : relative),
  );
  const barOf: BarOf = (j, span, size) => {
    const byChance = Math.sqrt((norms.noise.relative[j] ** 2 * OF_MEDIAN) / span + norms.wander.relative[j] ** 2);
    const outliers = Math.max(norms.outliers[j], norms.leaps[j]);
    return Math.max(SIGMAS * size * Math.max(byChance, norms.offsets[j]), BEYOND_OUTLIERS * outliers);
  };
  const inputs: Inputs = { frame: 'relative', runs, residuals, spans: spansUpTo(runs.length), barOf };
  return isPlainlySound(machine, inputs, standards) ? null : compare(machine, inputs, standards);
}

/**
 * With sisters, only what they do not share counts, so that a season is nobody's fault. The machine must have made
 * that change itself, and not merely have stood still while they moved. Null as for `withPeers`.
 */
export function withOwnPast(machine: Machine, standards: Standards): Comparison | null {
  const { relations, norms } = standards;
  const frame: Frame = machine.sisters.at(-1) ? 'relative' : 'own';
  const { own, [frame]: baseline } = machine.early;
  const runs = runsOf(machine, frame);
  const since = runs.filter(({ start }) => start > (baseline?.until ?? Infinity)).length;
  if (!baseline || !own || baseline.runs < RECENT || since < RECENT) return null;
  const residuals = runs.map((run) => relations.residual(difference(run[frame], baseline.values)));
  const noise = norms.noise[frame];
  const wander = norms.wander[frame];
  const barOf: BarOf = (j, span, size) => {
    const byChance = Math.sqrt(noise[j] ** 2 * OF_MEDIAN * (1 / span + 1 / baseline.runs) + 2 * wander[j] ** 2);
    return Math.max(SIGMAS * size * Math.max(byChance, norms.trends[j]), BEYOND_OUTLIERS * norms.leaps[j]);
  };
  const inputs: Inputs = { frame, runs, residuals, spans: spansUpTo(since), barOf };
  if (isPlainlySound(machine, inputs, standards)) return null;
  const seen = compare(machine, inputs, standards);
  const ownResiduals = runs.slice(-RECENT).map((run) => relations.residual(difference(run.own, own.values)));
  const moved = medians(ownResiduals, relations.sensors);
  return only(seen, (j) => moved[j] / seen.lately[j] >= 0.5);
}

/** The comparison, with no other sensors counting. */
export const only = (seen: Comparison, isKept: (sensor: number) => boolean): Comparison => ({
  ...seen,
  excess: seen.excess.map((excess, j) => (isKept(j) ? excess : 0)),
});

const spansUpTo = (runs: number): number[] => (runs > RECENT ? [RECENT, Math.min(runs, LONGEST_SPAN)] : [RECENT]);

/** Nearly all machines are within the bars of one of the usual size, which are the narrowest. That is quick to see. */
function isPlainlySound(
  { findings, age }: Machine,
  { residuals, spans, barOf }: Inputs,
  { minResiduals }: Standards,
): boolean {
  const isSoundOver = (span: number) => {
    const excess = medians(residuals.slice(-span), minResiduals.length);
    for (let j = 0; j < excess.length; j++) {
      excess[j] = Math.abs(excess[j]) / Math.max(minResiduals[j], barOf(j, span, 1)) || 0;
      if (excess[j] >= 1) return false;
    }
    return severityOf({ excess, age }) < 1;
  };
  return findings.length === 0 && spans.every(isSoundOver);
}

/** Over the span of runs that shows most. */
function compare(
  machine: Machine,
  inputs: Inputs,
  { relations, norms, declared, minResiduals }: Standards,
): Comparison {
  const { frame, runs, residuals, spans, barOf } = inputs;
  const [{ sensors }, { age }] = [relations, machine];
  const size = sizeOf(residuals, norms.noise[frame], frame === 'relative' ? scaleOf(machine) : 1);
  const lately = medians(residuals.slice(-RECENT), sensors);
  const matters = (j: number, offset: number) =>
    isCounted(declared[j], offset) && Math.abs(offset) >= declared[j]!.minDeviation;
  // What has just been repaired still shows over the longer span.
  const excessOf = (offsets: number[], bars: number[]) =>
    offsets.map((offset, j) =>
      matters(j, offset) && lately[j] / offset >= 0.5 ? Math.min(MOST_EXCESS, Math.abs(offset) / bars[j]) : 0,
    );
  const comparisons = spans.map((span) => {
    const bars = perSensor(sensors, (j) => Math.max(minResiduals[j], barOf(j, span, size[j])));
    const offsets = relations.isolated(span === RECENT ? lately : medians(residuals.slice(-span), sensors), bars);
    const seen = { relations, runs, residuals, span, age, offsets, bars, excess: excessOf(offsets, bars), lately };
    if (severityOf(seen) < 1) return seen;
    // The echoes of a deviation that was declared not to count do not count either.
    const own = withoutEchoes(seen);
    const chief = argMax(own.map((offset, j) => Math.abs(offset) / bars[j] || 0));
    return matters(chief, own[chief]) ? seen : { ...seen, offsets: own, excess: excessOf(own, bars) };
  });
  return comparisons.reduce((best, next) => (severityOf(next) > severityOf(best) ? next : best));
}
