import { Random } from '../../../extremes/random.js';
import { dot, sum } from '../../../extremes/vectors.js';
import { GROUP_SIZE } from '../../terms.js';
import type { Pane, Profile, Sensor } from './shapes.js';

/** Keeps the correlations positive definite. */
const RIDGE = 0.001;

/** Rows with the spread of readings, the correlations and the persistence that a profile of format 1 had learned. */
export function imitate({ sensors, groups }: Profile, panes: readonly Pane[], count: number): Float64Array[] {
  const random = new Random(1);
  const rows = Array.from({ length: count }, () => new Float64Array(sensors.length));
  groups.forEach((group, g) => {
    const factor = factorise(group);
    rows.forEach((row, i) => {
      const noise = Float64Array.from(factor, () => random.normal());
      factor.forEach((weights, k) => {
        const j = g * GROUP_SIZE + k;
        const kept = i === 0 ? 0 : Math.min(1, sensors[j].persistence);
        row[j] = kept * (rows[i - 1]?.[j] ?? 0) + Math.sqrt(1 - kept ** 2) * dot(weights, noise);
      });
    });
  });
  sensors.forEach((sensor, j) => {
    const readingAt = spreadOf(sensor, j, panes);
    for (const row of rows) row[j] = sensor.first ? NaN : readingAt(row[j]);
  });
  return rows;
}

/** The rows of the Cholesky factor of a group's correlations. */
function factorise({ weight, sums, products }: Profile['groups'][number]): Float64Array[] {
  const rows: Float64Array[] = [];
  for (let j = 0, cell = 0; j < sums.length; j++, cell++) {
    const row = new Float64Array(sums.length);
    for (let k = 0; k < j; k++, cell++) {
      const covariance = (products[cell] - (sums[j] * sums[k]) / weight) / weight || 0;
      row[k] = (covariance - dot(row, rows[k])) / rows[k][k];
    }
    const variance = Math.max(1, products[cell] / weight || 0);
    row[j] = Math.sqrt(Math.max(0, variance - dot(row, row)) + RIDGE);
    rows.push(row);
  }
  return rows;
}

/** From a Gaussian deviation to the sensor's reading of the same rank. */
function spreadOf({ centre, scale }: Sensor, j: number, panes: readonly Pane[]): (deviation: number) => number {
  const entries = panes
    .filter(({ starts }) => j + 1 < starts.length)
    .flatMap(({ starts, values, weights }) =>
      Array.from(values.subarray(starts[j], starts[j + 1]), (value, i) => ({ value, weight: weights[starts[j] + i] })),
    )
    .sort((a, b) => a.value - b.value);
  if (scale === 0 || entries.length < 2) return (deviation) => centre + scale * deviation;
  const total = sum(entries.map(({ weight }) => weight));
  let below = 0;
  const deviations = entries.map(({ weight }) => probit(((below += weight) - weight / 2) / total));
  return (deviation) => {
    const upper = deviations.findIndex((other) => other >= deviation);
    if (upper <= 0) return entries.at(upper)!.value;
    const share = (deviation - deviations[upper - 1]) / (deviations[upper] - deviations[upper - 1]);
    return entries[upper - 1].value + share * (entries[upper].value - entries[upper - 1].value);
  };
}

/** The Gaussian quantile by Tukey's lambda distribution, which is close enough for this. */
const probit = (share: number): number => 4.91 * (share ** 0.14 - (1 - share) ** 0.14);
