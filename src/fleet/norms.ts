import { z } from 'zod';
import { RECENT, runsOf, type Machine } from './machine.js';
import type { Relations } from './relations.js';
import type { SampleName, Samples } from './samples.js';
import {
  allBut,
  bulkSpread,
  columnOf,
  difference,
  distances,
  medians,
  perSensor,
  spread,
  storedRow,
  type Row,
} from './statistics.js';

/** The share of a class's machines that may be faults however far out they are. */
const ODD_SHARE = 0.02;
/** A spread from n values is widened by this over n, so that a few that happen to agree are not taken at their word. */
const WIDENING = 4;
/** A sensor that seldom moves is judged once it has moved this often, against all but this share of those steps. */
const FEWEST_MOVES = 8;
const LARGE_SHARE = 0.1;

export const storedNormsSchema = z.object({
  /** The standard deviation of one machine's residual from run to run, in each frame. */
  noise: z.object({ own: storedRow, relative: storedRow }),
  /** What it varies by over a dozen runs besides, which no median of runs takes out. */
  wander: z.object({ own: storedRow, relative: storedRow }),
  /** The standard deviation between machines, and how far out all but the oddest are. */
  offsets: storedRow,
  outliers: storedRow,
  /** The standard deviation of how far sound machines have come since their early runs. */
  trends: storedRow,
  /** For a sensor that seldom moves, and so has no standard deviation: how far it is usual for it to go. */
  leaps: storedRow,
  /** The size of each sensor's usual value. */
  levels: storedRow,
});

/** How much residual is usual in a class, for each sensor and in its own unit. */
export type Norms = z.infer<typeof storedNormsSchema>;

/**
 * Wear is hardly in the steps between runs or in the machines' early runs, so those can be taken as they are. Of how
 * the machines are now, only the middle counts.
 */
export function fitNorms(relations: Relations, samples: Samples, machines: readonly Machine[]): Norms {
  const { sensors, scatter } = relations;
  const each = (rows: readonly Row[], measure: (apart: number[]) => number) =>
    perSensor(sensors, (j) => measure(distances(columnOf(rows, j))));
  const residualsOf = (name: SampleName) => samples.rows(name).map((row) => relations.residual(row));
  const noiseOf = (name: SampleName) => each(residualsOf(name), widened(spread)).map((step) => step / Math.SQRT2);
  const noise = { own: noiseOf('ownSteps'), relative: noiseOf('relativeSteps') };
  const beyond = (near: number[], name: SampleName) =>
    each(residualsOf(name), bulkSpread).map((far, j) => Math.sqrt(Math.max(0, far ** 2 / 2 - near[j] ** 2)));

  const states = machines.flatMap((machine) => stateOf(machine, relations) ?? []);
  const early = states.map(({ then }) => then);
  const sound = states.flatMap(({ now, isSound }) => (isSound ? [now] : []));
  const changes = states.map(({ now, then }) => difference(now, then));
  const [wereApart, areApart] = [each(early, widened(spread)), each(sound, bulkSpread)];
  const largeSteps = each(samples.rows('ownSteps'), largeStep);
  const latest = machines.flatMap((machine) => runsOf(machine).slice(-1)).map(({ own }) => own);
  return {
    noise,
    wander: { own: beyond(noise.own, 'ownStrides'), relative: beyond(noise.relative, 'relativeStrides') },
    offsets: perSensor(sensors, (j) => Math.max(wereApart[j], areApart[j])),
    outliers: each(early, allButOdd),
    trends: each(residualsOf('trends'), bulkSpread),
    leaps: each(changes, allButOdd).map((leap, j) => (scatter[j] > 0 ? 0 : Math.max(leap, largeSteps[j]))),
    levels: medians(latest, sensors).map(Math.abs),
  };
}

/** A machine's residuals beside its sisters, early on and lately. */
function stateOf(machine: Machine, relations: Relations) {
  const recent = runsOf(machine, 'relative').slice(-RECENT);
  if (recent.length === 0) return null;
  const residuals = recent.map(({ relative }) => relations.residual(relative));
  const now = medians(residuals, relations.sensors);
  const then = machine.early.relative ? relations.residual(machine.early.relative.values) : now;
  return { now, then, isSound: machine.findings.length === 0 };
}

/** Of the steps in which the sensor moved at all. */
function largeStep(apart: number[]): number {
  const moves = apart.filter((step) => step > 0);
  return moves.length < FEWEST_MOVES ? Infinity : allBut(moves, LARGE_SHARE);
}

const allButOdd = (apart: number[]): number => allBut(apart, ODD_SHARE);

const widened = (measure: (apart: number[]) => number) => (apart: number[]) =>
  apart.length < RECENT ? Infinity : measure(apart) * (1 + WIDENING / apart.length);
