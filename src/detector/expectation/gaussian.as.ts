import { ABSURD } from '../kernel/doubles.as';
import { all, bounded, clearLane, lane, Lanes, Mask, ONE, within, ZERO } from '../kernel/lanes.as';
import { doubles, numbers, section, table } from '../kernel/layout.as';
import { Doubles, Flags, Floats, Table, workspace } from '../kernel/tables.as';
import { quads, size } from '../observation.as';
import { grainOf } from '../sensors/habits.as';
import { MOST_LEARNED, Per } from '../terms';
import { Relations } from './relations.as';

/** No level, and no step, is taken to be predictable to better than this share of its variance. */
const LEVEL_RIDGE = 0.005;
const STEP_RIDGE = 0.1;
/** A level takes this many events times the square of its range, in steps, to forget where it was: 1 for pure noise. */
const PERSISTENCE = 1.5;
const MOST_PERSISTENCE: f64 = 16;

/** The deviations of one quad since the last refit. */
@unmanaged
export class Moments {
  count: Lanes;
  sum: Lanes;
  squares: Lanes;
}

/** The centre and scale of one quantity of each sensor, and how these move together. */
@unmanaged
export class Gaussian {
  /** NaN while the sensor is too new to have one. */
  centres: Doubles = changetype<Doubles>(0);
  /** The standard deviations. 0 while the sensor is flat. */
  scales: Doubles = changetype<Doubles>(0);
  /** How many values each stands for, after forgetting, and the sum of their squared deviations. */
  weights: Doubles = changetype<Doubles>(0);
  squares: Doubles = changetype<Doubles>(0);
  private scaled: Flags = changetype<Flags>(0);
  recent: Table<Moments> = changetype<Table<Moments>>(0);
  /** How far the refit that has just been made moved each centre, and by what ratio each scale grew, in the old scale. */
  shifts: Floats = workspace<f32>();
  ratios: Floats = workspace<f32>();

  constructor(public relations: Relations) {}

  bind(name: string): void {
    section(name);
    this.centres = doubles('centres');
    this.scales = doubles('scales');
    this.weights = doubles('weights');
    this.squares = doubles('squares');
    this.scaled = numbers<i32>('scaled', Per.lane);
    this.recent = table<Moments>('recent', Per.quad);
    this.relations.bind();
  }

  blank(): void {
    for (let j = 0; j < 4 * quads; j++) this.centres[j] = NaN;
  }

  forget(j: i32): void {
    this.place(j, NaN, 0);
    this.weights[j] = this.squares[j] = 0;
    clearLane(this.recent[j >> 2], j);
    this.relations.forget(j);
  }

  place(j: i32, centre: f64, scale: f64): void {
    this.centres[j] = centre;
    this.scales[j] = scale;
    this.scaled[j] = i32(scale > 0);
  }

  /** Starts a sensor again from a centre and a scale that so many values have shown. */
  restart(j: i32, centre: f64, scale: f64, weight: f64): void {
    this.place(j, centre, scale);
    this.weights[j] = this.squares[j] = weight;
    clearLane(this.recent[j >> 2], j);
  }

  /** What a value of a quad has become by the refit that has just been made. */
  refitted(q: i32, values: Lanes): Lanes {
    return (values - this.shifts.quad(q)) / this.ratios.quad(q);
  }

  hasScale(q: i32): Mask {
    return this.scaled.mask(q);
  }

  /** In standard deviations; 0 for a sensor that has none. */
  deviation(j: i32, value: f64): f64 {
    return this.scales[j] > 0 ? bounded((value - this.centres[j]) / this.scales[j], -ABSURD, ABSURD) : 0;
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
  settle(memory: f64, persistence: f64): void {
    for (let q = 0; q < quads; q++) {
      const recent = this.recent[q];
      this.shifts.setQuad(q, ZERO);
      this.ratios.setQuad(q, ONE);
      for (let j = 4 * q; j < min(size, 4 * q + 4); j++) this.refit(j, recent, memory);
      recent.count = recent.sum = recent.squares = ZERO;
    }
    this.relations.settle(this.ratios, memory, persistence);
  }

  private refit(j: i32, recent: Moments, memory: f64): void {
    const scale = this.scales[j];
    const weight = (this.weights[j] += lane(recent.count, j));
    if (scale === 0 || weight === 0) return;
    const shift = lane(recent.sum, j) / weight;
    const scatter = Math.max(0, this.squares[j] + lane(recent.squares, j) - weight * shift * shift);
    const ratio = Math.max(Math.sqrt((scatter + 1) / (weight + 1)), grainOf(j) / scale);
    const kept = Math.min(1, memory / weight);
    this.place(j, this.centres[j] + shift * scale, scale * ratio);
    this.weights[j] *= kept;
    this.squares[j] = (scatter * kept) / (ratio * ratio);
    this.shifts[j] = shift as f32;
    this.ratios[j] = Math.min(ratio, ABSURD) as f32;
  }
}

export const usualLevels = new Gaussian(new Relations(LEVEL_RIDGE));
export const usualSteps = new Gaussian(new Relations(STEP_RIDGE));

/** How many events are worth one independent sight of the levels. */
export function persistence(): f64 {
  let sum: f64 = 0;
  let sensors: f64 = 0;
  for (let j = 0; j < size; j++) {
    const range = usualLevels.scales[j] / usualSteps.scales[j];
    if (!(range > 0)) continue;
    sum += Math.min(MOST_PERSISTENCE, PERSISTENCE * range * range);
    sensors++;
  }
  return sensors > 0 ? sum / sensors : 1;
}

export function centreOf(j: i32): f64 {
  return usualLevels.centres[j];
}

export function scaleOf(j: i32): f64 {
  return usualLevels.scales[j];
}

export function stepScaleOf(j: i32): f64 {
  return usualSteps.scales[j];
}

/** Gives a sensor its first centre and scale, of its levels and of its steps. */
export function locate(j: i32, centre: f64, scale: f64, stepCentre: f64, stepScale: f64): void {
  usualLevels.place(j, centre, scale);
  usualSteps.place(j, stepCentre, stepScale);
}

/** Whether no sensor has a scale yet. */
export function isIdle(): bool {
  for (let j = 0; j < size; j++) if (scaleOf(j) > 0) return false;
  return true;
}
