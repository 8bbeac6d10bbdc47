/** A large machine varies more than small ones do, from run to run and with the seasons, so its bars are wider. */
import { runsOf, type Machine } from './machine.js';
import { bulkSpread, columnOf, difference, distances, median, perSensor, sorted, type Row } from './statistics.js';

/** By how much a size that is told from levels, or from one sensor's few steps, may be too large. */
const ROUGHNESS = 1.5;
/** With fewer sensors, a fault in one would pass for size. */
const FEWEST_SENSORS = 3;

/**
 * How many times its class's spreads a machine's are, for each sensor. Its few steps tell that well for all sensors
 * together, and only roughly for one.
 * @param scale From `scaleOf`, which needs no steps.
 */
export function sizeOf(residuals: readonly Row[], noise: readonly number[], scale: number): number[] {
  const steps = residuals.slice(1).map((residual, i) => difference(residual, residuals[i]));
  const ratios = noise.map((usual, j) => bulkSpread(distances(columnOf(steps, j))) / Math.SQRT2 / usual);
  const together = median(sorted(ratios.filter((ratio) => ratio > 0 && ratio < Infinity))) || 1;
  return ratios.map((ratio) => Math.max(1, scale / ROUGHNESS, together, ratio < Infinity ? ratio / ROUGHNESS : 1));
}

/**
 * How many times its sisters' levels a machine's were, in most of its sensors. It goes by the early runs, since wear
 * may come to raise them all.
 */
export function scaleOf(machine: Machine): number {
  const { early } = machine;
  const { own, relative } =
    early.own && early.relative
      ? { own: early.own.values, relative: early.relative.values }
      : runsOf(machine, 'relative')[0];
  const ratios = sorted(perSensor(own.length, (j) => own[j] / (own[j] - relative[j])).filter(Number.isFinite));
  return ratios.length < FEWEST_SENSORS ? 1 : ratios[(ratios.length - 1) >> 1];
}
