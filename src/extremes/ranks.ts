import type { TailSample } from './sample.js';
import { checkTable, columnOf, createTable, type Table } from './table.js';

function sortPresent(values: Float64Array): Float64Array {
  const present = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) present[count++] = values[i];
  return present.subarray(0, count).sort();
}

/** How many of the sorted values are at or above `value`. */
function countAtLeast(sorted: Float64Array, value: number): number {
  if (sorted.length === 0) return 0;
  let below = 0;
  for (let span = sorted.length; span > 1;) {
    const half = span >>> 1;
    // Arithmetic in place of a branch, which would be mispredicted half the time.
    below += half & -Number(sorted[below + half - 1] < value);
    span -= half;
  }
  return sorted.length - below - Number(sorted[below] < value);
}

/**
 * Puts each column on the standard Pareto scale: V = n / #{values at or above x}, counting the values that are present.
 * Ties share the least extreme rank, so a flat column is never extreme, and neither is a missing value.
 */
export function rankTransform(table: Table): TailSample {
  checkTable(table);
  const { rows, columns } = table;
  const pareto = createTable(rows, columns);
  for (let j = 0; j < columns; j++) {
    const column = columnOf(table, j);
    const sorted = sortPresent(column);
    for (let i = 0; i < rows; i++) {
      pareto.values[i * columns + j] = Number.isFinite(column[i]) ? sorted.length / countAtLeast(sorted, column[i]) : 1;
    }
  }
  return { pareto, n: rows };
}

/** Puts new rows on the Pareto scale of `reference`: each value gets the rank it would have if it were added to it. */
export function rankAgainst(reference: Table, table: Table): Table {
  checkTable(reference);
  checkTable(table);
  const { rows, columns, values } = table;
  if (columns !== reference.columns) throw new RangeError(`Expected ${reference.columns} columns, not ${columns}.`);
  const pareto = createTable(rows, columns);
  for (let j = 0; j < columns; j++) {
    const sorted = sortPresent(columnOf(reference, j));
    for (let at = j; at < values.length; at += columns) {
      const present = Number.isFinite(values[at]);
      pareto.values[at] = present ? (sorted.length + 1) / (countAtLeast(sorted, values[at]) + 1) : 1;
    }
  }
  return pareto;
}
