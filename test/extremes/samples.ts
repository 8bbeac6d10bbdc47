import { Random, rankTransform, simulateLogistic, tableFromRows } from '../../src/extremes/index.js';
import { radiusOf } from '../../src/extremes/sample.js';
import { indices, rowOf, selectRows } from '../../src/extremes/table.js';

export const logistic = (rows, columns, faces, options = {}, seed = 1) =>
  simulateLogistic(new Random(seed), { rows, columns, faces, ...options });

export const rowsOf = (table) => indices(table.rows).map((row) => [...rowOf(table, row)]);

export const mapRows = (table, change) => tableFromRows(rowsOf(table).map(change));

/** Groups or faces as sorted text, such as `['0,1,2', '3,4']`. */
export const named = (groups) => groups.map((group) => String(group.members ?? group)).sort();

/** The same, without single features. */
export const joint = (groups) => named(groups.filter(({ members }) => members.length > 1));

/** What a stream keeps of a window: the rows with the largest radius. */
export function largestRows(table, count) {
  const { pareto, n } = rankTransform(table);
  const radii = rowsOf(pareto).map(radiusOf);
  const largest = indices(n).sort((a, b) => radii[b] - radii[a]);
  return { pareto: selectRows(pareto, largest.slice(0, count)), n };
}
