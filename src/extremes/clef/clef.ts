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
  /** The fewest extreme rows that make a group. By default, more than coincidence would give. */
  minCount?: number;
  /** How many groups of three or more to test before settling for a partial result. By default 50,000. */
  budget?: number;
}

const CHANCE_OF_ANY_FALSE_PAIR = 0.05;
const CHANCE_OF_FALSE_MEMBER = 0.001;

export function clef(
  criterion: CriterionName,
  tail: Tail,
  options: ClefOptions,
): { groups: Group[]; k: number; partial: boolean } {
  checkOptions(options, tail.n);
  // The tests compare depth k with depths up to 2k, which a sample of extreme rows must still reach.
  const deepest = criterion === 'frequency' || criterion === 'kappa' ? tail.depth : tail.depth / 2;
  const { k = tail.defaultK(deepest), minCount, budget = 50_000 } = options;
  const exceedances = new Exceedances(tail);
  const coefficients = new TailCoefficients(exceedances, k);
  const needed = minCount === undefined ? countBeyondChance(exceedances, k) : () => minCount;
  const passes = (members: Members): boolean =>
    exceedances.count(members, k) >= needed(members) && CRITERIA[criterion](members, coefficients, options);

  const { groups, partial } = findMaximalGroups(tail.pareto.columns, passes, budget);
  return { groups: weigh(groups.map((members) => ({ members, count: exceedances.count(members, k) }))), k, partial };
}

/**
 * The rows that a group needs before coincidence cannot explain it. The tests take dependence as their null hypothesis,
 * so without this a small sample would pass every group.
 */
function countBeyondChance(exceedances: Exceedances, k: number): (members: Members) => number {
  const { n, pareto } = exceedances.tail;
  // Each of these rows lacks one member, which is large by chance in k rows of n.
  const beyond = (rows: number, chance: number): number =>
    Math.max(MIN_COUNT, Math.min(k, surprisingCount((rows * k) / Math.max(1, n), chance)));
  const pairs = Math.max(1, (pareto.columns * (pareto.columns - 1)) / 2);
  const forPair = beyond(k, CHANCE_OF_ANY_FALSE_PAIR / pairs);
  return (members) =>
    members.length === 2 ? forPair : beyond(exceedances.countNearly(members, k), CHANCE_OF_FALSE_MEMBER);
}

function checkOptions(options: ClefOptions, n: number): void {
  checkK(options.k, n);
  for (const name of ['minCount', 'budget'] as const) checkCount(name, options[name]);
  for (const name of ['minFrequency', 'minKappa', 'significance'] as const) checkFraction(name, options[name]);
}
