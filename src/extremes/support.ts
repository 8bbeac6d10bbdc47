import { check, checkChoice } from './check.js';
import { clef, type ClefOptions } from './clef/clef.js';
import type { CriterionName } from './clef/criteria.js';
import { fitDamex, type DamexOptions } from './damex/damex.js';
import type { Group } from './groups.js';
import { muscle, muscleLevels, type CriterionPoint } from './muscle/muscle.js';
import { excessesOverBulk, powerTransform } from './muscle/margins.js';
import { rankTransform } from './ranks.js';
import { Tail, type TailSample } from './sample.js';
import { checkTable, type Table } from './table.js';

export const SUPPORT_METHODS = [
  'damex',
  'apriori',
  'clef',
  'clef-asymptotic',
  'clef-peng',
  'clef-hill',
  'muscle',
] as const;

export type SupportMethod = (typeof SUPPORT_METHODS)[number];

/** Every method works with none of these, and ignores those of the others. */
export interface SupportOptions extends DamexOptions, ClefOptions {
  /** How many of each column's largest values are extreme; for MUSCLE, how many rows. */
  k?: number;
  /** For MUSCLE on a table: `hill` keeps the features' relative sizes, where `ranks`, the default, evens them out. */
  margins?: 'ranks' | 'hill';
}

/** The groups of features that are extreme together. */
export interface Support {
  method: SupportMethod;
  /** Heaviest first. */
  groups: Group[];
  k: number;
  /** The rows that the estimate rests on. */
  extremeRows: number[];
  /** True when CLEF ran out of budget, so that there may be more groups. */
  partial: boolean;
  /** DAMEX only. */
  epsilon?: number;
  /** MUSCLE only: k is where this is least. */
  criterion?: CriterionPoint[];
  /** MUSCLE with Hill margins only. */
  tailIndex?: number;
}

type Estimator = (tail: Tail, options: SupportOptions) => Omit<Support, 'method'>;

const clefBy =
  (criterion: CriterionName): Estimator =>
  (tail, options) => {
    const found = clef(criterion, tail, options);
    return { ...found, extremeRows: tail.extremeRows(found.k) };
  };

const ESTIMATORS: Record<SupportMethod, Estimator> = {
  damex: (tail, options) => {
    const { faces, k, epsilon } = fitDamex(tail, options);
    return { groups: faces, k, extremeRows: tail.extremeRows(k), partial: false, epsilon };
  },
  apriori: clefBy('frequency'),
  clef: clefBy('kappa'),
  'clef-asymptotic': clefBy('asymptotic'),
  'clef-peng': clefBy('peng'),
  'clef-hill': clefBy('hill'),
  muscle: (tail, { k }) => {
    // Rows at the record are tied, so all of them are used.
    const levels = muscleLevels(tail.n, k, tail.extremeRows(1).length);
    return { ...muscle(excessesOverBulk(tail), tail.n, levels), partial: false };
  },
};

/**
 * Finds the groups of features whose upper tails go together.
 *
 * @param data Raw observations, which are ranked, or a sample that is already on the Pareto scale.
 * @throws RangeError for an unknown method or an option out of range. Too little data gives no groups, not an error.
 */
export function estimateSupport(
  method: SupportMethod,
  data: Table | TailSample,
  options: SupportOptions = {},
): Support {
  check(SUPPORT_METHODS.includes(method), `The method must be one of ${SUPPORT_METHODS.join(', ')}`, method);
  checkChoice('margins', options.margins, ['ranks', 'hill']);
  if (method === 'muscle' && options.margins === 'hill') {
    checkTable(data);
    const { table, tailIndex } = powerTransform(data);
    return { method, ...muscle(table, table.rows, muscleLevels(table.rows, options.k)), partial: false, tailIndex };
  }
  return { method, ...ESTIMATORS[method](tailOf(data), options) };
}

export function tailOf(data: Table | TailSample): Tail {
  return Tail.of(typeof data === 'object' && data !== null && 'pareto' in data ? data : rankTransform(data));
}
