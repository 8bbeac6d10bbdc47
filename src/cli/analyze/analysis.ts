import { UsageError } from '../../base/errors.js';
import { totalCount } from '../../extremes/groups.js';
import { rankTransform } from '../../extremes/ranks.js';
import { Tail } from '../../extremes/sample.js';
import { estimateSupport, type Support, type SupportMethod, type SupportOptions } from '../../extremes/support.js';
import { createTable, rowOf, selectRows } from '../../extremes/table.js';
import { inBlocks, type Column, type Observations, type Origin, type Tails } from './observations.js';

export interface AnalysisOptions extends SupportOptions {
  method: SupportMethod;
  tails: Tails;
  /** How many consecutive rows become one. */
  decluster?: number;
}

/** The groups that a method found, and what it found them in. */
export interface Estimate {
  tail: Tail;
  /** Where each row of `tail` is in the file. */
  origins: Origin[];
  options: AnalysisOptions;
  columns: Column[];
  support: Support;
  /** What the reader should know before trusting the groups. */
  notes: string[];
}

/** A key is ranked against itself when that leaves each of its features about this many extremes. */
const EXTREMES_PER_KEY = 4;
/** Below this k, a group rests on a handful of rows. */
const TRUSTED_K = 10;

export function analyze(file: Observations, options: AnalysisOptions): Estimate {
  const observations = options.decluster === undefined ? file : inBlocks(file, options.decluster);
  const { table, columns, origins } = observations;
  const n = table.rows;
  if (options.k !== undefined && options.k >= n) {
    throw new UsageError(`--k must be less than the number of rows, ${n}, not ${options.k}.`);
  }
  const tail = rankByKey(observations);
  const support = estimateSupport(options.method, options.margins === 'hill' ? table : tail, options);
  return { tail, origins, options, columns, support, notes: notesOn(support, n, options) };
}

/** Machines differ in level, and ranked together the hottest one would hold every extreme. Short keys are pooled. */
function rankByKey({ table, keys }: Observations): Tail {
  if (keys.length === 1) return Tail.of(rankTransform(table));
  const isLong = (rows: number[]): boolean => rows.length >= EXTREMES_PER_KEY * Math.sqrt(table.rows);
  const pareto = createTable(table.rows, table.columns);
  for (const rows of [...keys.filter(isLong), keys.filter((rows) => !isLong(rows)).flat()]) {
    const ranks = rankTransform(selectRows(table, rows)).pareto;
    rows.forEach((row, i) => rowOf(pareto, row).set(rowOf(ranks, i)));
  }
  return Tail.of({ pareto, n: table.rows });
}

function notesOn({ method, groups, k, partial, extremeRows }: Support, n: number, options: AnalysisOptions): string[] {
  const notes = [];
  if (partial) notes.push('The search stopped at its budget, so there may be more groups. --budget raises it.');
  if ((method === 'damex' || method === 'muscle') && totalCount(groups) < extremeRows.length / 2) {
    notes.push('Most extreme rows are in no group, because their features vary. --method clef allows for that.');
  }
  if (k < TRUSTED_K) notes.push(`With k = ${k}, the result rests on very few rows.`);
  else if (options.decluster === undefined && comeInRuns(extremeRows, n)) {
    notes.push('Extreme rows come in runs, so one long event counts many times. See --decluster.');
  }
  return notes;
}

/** Whether extreme rows follow each other far more often than independent ones would. */
function comeInRuns(rows: number[], n: number): boolean {
  const following = rows.filter((row, i) => rows[i - 1] === row - 1).length;
  return following / rows.length > rows.length / n + 0.2;
}
