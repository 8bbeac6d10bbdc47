import { check, checkCount } from './check.js';
import { radiusOf } from './sample.js';
import { checkTable, createTable, rowOf, type Table } from './table.js';

export interface DeclusterOptions {
  /** Extreme rows at most this far apart belong to one event. */
  gap: number;
  /** The radius from which a row is extreme. By default every row is. */
  threshold?: number;
  /** Where each row stood in its stream, in ascending order. By default the rows are consecutive. */
  positions?: ArrayLike<number>;
}

/**
 * Replaces each run of extreme rows by the largest value of each feature in it, so that a long event counts once, and
 * features that peak a little apart count together. Rows outside the runs are kept as they are.
 *
 * @param pareto Rows in time order, on the Pareto scale.
 * @returns The shorter table, and the first row of `pareto` behind each of its rows.
 */
export function decluster(pareto: Table, options: DeclusterOptions): { table: Table; firstRows: number[] } {
  checkTable(pareto);
  const firstRows = findStarts(pareto, options);
  const table = createTable(firstRows.length, pareto.columns);
  firstRows.forEach((first, i) => {
    const peak = rowOf(table, i);
    for (let row = first; row < (firstRows[i + 1] ?? pareto.rows); row++) {
      rowOf(pareto, row).forEach((value, j) => (peak[j] = Math.max(peak[j], value)));
    }
  });
  return { table, firstRows };
}

function findStarts(pareto: Table, { gap, threshold = 1, positions }: DeclusterOptions): number[] {
  checkCount('gap', gap);
  const count = positions?.length ?? pareto.rows;
  check(count === pareto.rows, `There must be ${pareto.rows} positions, one for each row`, count);
  const starts: number[] = [];
  let run = { length: 0, end: -Infinity };
  for (let row = 0; row < pareto.rows; row++) {
    starts.push(row);
    if (radiusOf(rowOf(pareto, row)) < threshold) continue;
    const position = positions?.[row] ?? row;
    // A row that continues the run also draws in the calm rows since its last extreme one.
    if (position - run.end <= gap) starts.length = run.length;
    run = { length: starts.length, end: position };
  }
  return starts;
}
