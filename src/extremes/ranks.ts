import { check } from './check.js';
import { ascendingOrder } from './order.js';
import type { TailSample } from './sample.js';
import { checkTable, columnOf, createTable, type Table } from './table.js';

/**
 * Puts each column on the standard Pareto scale: V = n / #{values at or above x}, counting the values that are present.
 * Ties share the least extreme rank, so a flat column is never extreme, and neither is a missing value.
 */
export function rankTransform(table: Table): TailSample {
  checkTable(table);
  return { pareto: toPareto(table, table, 0), n: table.rows };
}

/** Puts new rows on the Pareto scale of `reference`: each value gets the rank it would have if it were added to it. */
export function rankAgainst(reference: Table, table: Table): Table {
  checkTable(reference);
  checkTable(table);
  check(table.columns === reference.columns, `The table must have ${reference.columns} columns`, table.columns);
  return toPareto(reference, table, 1);
}

function toPareto(reference: Table, table: Table, added: number): Table {
  const pareto = createTable(table.rows, table.columns);
  for (let j = 0; j < table.columns; j++) {
    const column = sortColumn(table, j);
    const ranks = paretoRanks(column, reference === table ? column : sortColumn(reference, j), added);
    for (let i = 0; i < ranks.length; i++) pareto.values[i * table.columns + j] = ranks[i];
  }
  return pareto;
}

interface SortedColumn {
  values: Float64Array;
  order: Uint32Array;
}

function sortColumn(table: Table, column: number): SortedColumn {
  const values = columnOf(table, column);
  return { values, order: ascendingOrder(values) };
}

/** Walks both columns upwards together. */
function paretoRanks({ values, order }: SortedColumn, reference: SortedColumn, added: number): Float64Array {
  const ranks = new Float64Array(values.length).fill(1);
  const n = reference.order.length + added;
  for (let i = 0, below = 0; i < order.length; i++) {
    while (below < reference.order.length && reference.values[reference.order[below]] < values[order[i]]) below++;
    ranks[order[i]] = n / (n - below);
  }
  return ranks;
}
