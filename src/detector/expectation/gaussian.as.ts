import { all, lane, Lanes, ONE, within, ZERO } from '../kernel/lanes.as';
import { table } from '../kernel/layout.as';
import { Flags, Floats, quadsOf, Table, workspace } from '../kernel/tables.as';
import { quads, size } from '../observation.as';
import { habitsOf } from '../sensors/habits.as';
import { MOST_LEARNED } from '../terms';
import { Relations } from './relations.as';

/** No level, and no step, is taken to be predictable to better than this share of its variance. */
const LEVEL_RIDGE = 0.005;
const STEP_RIDGE = 0.1;
/** In standard deviations. Past this, a deviation grows only as its logarithm, which single precision can square. */
const ABSURD = 1e9;

/** Where one quantity of one sensor lies. */
@unmanaged
export class Spread {
  /** NaN while the sensor is too new to have one. */
  centre: f64;
  /** The standard deviation. 0 while the sensor is flat. */
  scale: f64;
  /** How many values it stands for, after forgetting, and the sum of their squared deviations. */
  weight: f64;
  squares: f64;

  /** In standard deviations; 0 for a sensor that has none. */
  deviation(value: f64): f64 {
    return this.scale > 0 ? inUnits(value - this.centre, this.scale) : 0;
  }

  place(centre: f64, scale: f64): void {
    this.centre = centre;
    this.scale = scale;
  }
}

/** The deviations of one quad since the last refit. */
@unmanaged
export class Moments {
  count: Lanes;
  sum: Lanes;
  squares: Lanes;
}

/** How far the last refit moved each sensor's centre, and by what ratio its scale grew, both in the old scale. */
export const shifts = workspace<f32>();
export const ratios = workspace<f32>();

/** The centre and scale of one quantity of each sensor, and how these move together. */
@unmanaged
export class Gaussian {
  of: Table<Spread> = changetype<Table<Spread>>(0);
  recent: Table<Moments> = changetype<Table<Moments>>(0);

  constructor(public relations: Relations) {}

  bind(sensors: i32): void {
    this.of = table<Spread>(sensors);
    this.recent = table<Moments>(quadsOf(sensors));
    this.relations.bind(sensors);
  }

  /** @param weight Of this event in the relations, which are costly and so may take only a sample. */
  learn(deviations: Floats, isAside: Flags, weight: f64): void {
    for (let q = 0; q < quads; q++) {
      const present = ~isAside.mask(q);
      const deviation = present & within(deviations.quad(q), all(MOST_LEARNED));
      const recent = this.recent[q];
      recent.count += present & ONE;
      recent.sum += deviation;
      recent.squares += deviation * deviation;
    }
    if (weight > 0) this.relations.learn(deviations, isAside, weight);
  }

  /** Puts what was learned to use, keeping at most `memory` events. */
  settle(memory: f64): void {
    for (let q = 0; q < quads; q++) {
      const recent = this.recent[q];
      shifts.setQuad(q, ZERO);
      ratios.setQuad(q, ONE);
      for (let j = 4 * q; j < min(size, 4 * q + 4); j++) refit(j, this.of[j], recent, memory);
      recent.count = recent.sum = recent.squares = ZERO;
    }
    this.relations.settle(ratios, memory);
  }
}

export function inUnits(distance: f64, unit: f64): f64 {
  const units = distance / unit;
  return Math.abs(units) > ABSURD ? tamed(units) : units;
}

function tamed(units: f64): f64 {
  return copysign(ABSURD * (1 + Math.log(Math.min(Math.abs(units), f64.MAX_VALUE) / ABSURD)), units);
}

function refit(j: i32, spread: Spread, recent: Moments, memory: f64): void {
  const weight = (spread.weight += lane(recent.count, j));
  if (spread.scale === 0 || weight === 0) return;
  const shift = lane(recent.sum, j) / weight;
  const scatter = Math.max(0, spread.squares + lane(recent.squares, j) - weight * shift * shift);
  const ratio = Math.max(Math.sqrt((scatter + 1) / (weight + 1)), habitsOf[j].grain / spread.scale);
  const kept = Math.min(1, memory / weight);
  spread.place(spread.centre + shift * spread.scale, spread.scale * ratio);
  spread.weight *= kept;
  spread.squares = (scatter * kept) / (ratio * ratio);
  shifts[j] = shift as f32;
  ratios[j] = Math.min(ratio, ABSURD) as f32;
}

export const usualLevels = new Gaussian(new Relations(LEVEL_RIDGE));
export const usualSteps = new Gaussian(new Relations(STEP_RIDGE));

export function centreOf(j: i32): f64 {
  return usualLevels.of[j].centre;
}

export function scaleOf(j: i32): f64 {
  return usualLevels.of[j].scale;
}

/** Gives a sensor its first centre and scale, of its levels and of its steps. */
export function locate(j: i32, centre: f64, scale: f64, stepCentre: f64, stepScale: f64): void {
  usualLevels.of[j].place(centre, scale);
  usualSteps.of[j].place(stepCentre, stepScale);
}

/** Whether no sensor has a scale yet. */
export function isIdle(): bool {
  for (let j = 0; j < size; j++) if (scaleOf(j) > 0) return false;
  return true;
}
