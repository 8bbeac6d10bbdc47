import { check, checkCount } from '../check.js';
import { normalTail } from '../probability.js';
import type { Random } from '../random.js';
import { createTable, rowOf, type Table } from '../table.js';
import { checkDependence, logMember, logShock } from './logistic.js';

export interface MaxMixtureOptions {
  rows: number;
  /** Of the two Gaussian pairs, which are independent in the far tail however large it is. */
  correlation: number;
  /** Of the three logistic groups: near 0 their members move as one, and at 1 they are independent. */
  dependence: number;
}

/** Each component's weight in each of the five columns, in sevenths. */
const GAUSSIAN_WEIGHTS = [
  [5, 5, 0, 0, 0],
  [0, 0, 0, 5, 5],
];
const LOGISTIC_WEIGHTS = [
  [1, 1, 3, 0, 0],
  [0, 0, 3, 1, 1],
  [1, 1, 1, 1, 1],
];

/**
 * The five-column example of Simpson, Wadsworth and Tawn (2020), with unit Fréchet margins.
 * Its faces are {0}, {1}, {3}, {4}, {0, 1, 2}, {2, 3, 4} and all five columns, with a seventh of the mass each.
 */
export function simulateMaxMixture(random: Random, { rows, correlation, dependence }: MaxMixtureOptions): Table {
  checkCount('rows', rows, 0);
  check(correlation >= 0 && correlation < 1, 'correlation must be at least 0 and below 1', correlation);
  checkDependence(dependence);
  const table = createTable(rows, 5);
  for (let i = 0; i < rows; i++) {
    const row = rowOf(table, i);
    const include = (weights: number[], draw: () => number): void => {
      for (let j = 0; j < row.length; j++) if (weights[j] > 0) row[j] = Math.max(row[j], (weights[j] / 7) * draw());
    };
    for (const weights of GAUSSIAN_WEIGHTS) {
      const shared = Math.sqrt(correlation) * random.normal();
      include(weights, () => -1 / Math.log1p(-normalTail(shared + Math.sqrt(1 - correlation) * random.normal())));
    }
    for (const weights of LOGISTIC_WEIGHTS) {
      const shock = logShock(random, dependence);
      include(weights, () => Math.exp(logMember(random, shock, dependence)));
    }
  }
  return table;
}
