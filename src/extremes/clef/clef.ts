/**
 * CLEF (Chiapino and Sabourin, 2016) finds the largest groups whose members are extreme together, whatever the other
 * features do, so bystanders do not split a group as they do in DAMEX. It reports no single features and no nested
 * groups. Its tests assume independent rows. Its cost follows the number of groups tried, which a budget bounds.
 */
import { checkCount, checkFraction, checkK } from '../check.js';
import { MIN_COUNT, weigh, type Group, type Members } from '../groups.js';
import { surprisingCount } from '../probability.js';
import type { Tail } from '../sample.js';
import { TailCoefficients } from './coefficients.js';
import { CRITERIA, type CriterionName, type Tolerances } from './criteria.js';
import { Exceedances } from './exceedances.js';
import { findMaximalGroups } from './search.js';

export interface ClefOptions extends Tolerances {
  /** How many of each column's largest values are extreme. By default √n, or fewer for a wide or cut-down sample. */
  k?: number;
  /** The fewest extreme rows that make a group. By default, more than any independent pair is likely to share. */
  minCount?: number;
  /** How many groups of three or more to test before settling for a partial result. By default 50,000. */
  budget?: number;
}

/** The chance that any pair of independent columns reaches the default `minCount`. */
const CHANCE_OF_FALSE_PAIR = 0.05;

export function clef(
  criterion: CriterionName,
  tail: Tail,
  options: ClefOptions,
): { groups: Group[]; k: number; partial: boolean } {
  checkOptions(options, tail.n);
  // The tests compare depth k with depths up to 2k, which a sample of extreme rows must still reach.
  const deepest = criterion === 'frequency' || criterion === 'kappa' ? tail.depth : tail.depth / 2;
  const { k = tail.defaultK(deepest), minCount = beyondChance(tail, k), budget = 50_000 } = options;
  const exceedances = new Exceedances(tail);
  const coefficients = new TailCoefficients(exceedances, k);
  const passes = (members: Members): boolean =>
    exceedances.count(members, k) >= minCount && CRITERIA[criterion](members, coefficients, options);

  const { groups, partial } = findMaximalGroups(tail.pareto.columns, passes, budget);
  return { groups: weigh(groups.map((members) => ({ members, count: exceedances.count(members, k) }))), k, partial };
}

/** The tests take dependence as their null hypothesis, so without this a small sample would pass every group. */
function beyondChance({ n, pareto: { columns } }: Tail, k: number): number {
  const pairs = Math.max(1, (columns * (columns - 1)) / 2);
  const surprising = surprisingCount((k * k) / Math.max(1, n), CHANCE_OF_FALSE_PAIR / pairs);
  return Math.max(MIN_COUNT, Math.min(surprising, k));
}

function checkOptions(options: ClefOptions, n: number): void {
  checkK(options.k, n);
  for (const name of ['minCount', 'budget'] as const) checkCount(name, options[name]);
  for (const name of ['minFrequency', 'minKappa', 'significance'] as const) checkFraction(name, options[name]);
}
