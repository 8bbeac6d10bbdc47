import { checkCount } from './check.js';
import { checkTable, createTable, type Table } from './table.js';

/**
 * Replaces each block of consecutive rows by the largest value of each feature in it, so that a long event counts once
 * or twice, and features that peak a little apart count together.
 *
 * The blocks have one length on purpose. Merging only the runs of extreme rows makes long runs extreme in many
 * features at once, and so ties together features that are independent.
 *
 * @param table Rows in time order.
 * @param blockRows About the length of an event.
 */
export function decluster(table: Table, blockRows: number): Table {
  checkTable(table);
  checkCount('blockRows', blockRows);
  const { rows, columns, values } = table;
  const peaks = createTable(Math.ceil(rows / blockRows), columns);
  peaks.values.fill(NaN);
  for (let i = 0; i < rows; i++) {
    for (let j = 0, at = Math.floor(i / blockRows) * columns; j < columns; j++, at++) {
      const value = values[i * columns + j];
      if (Number.isFinite(value) && !(value <= peaks.values[at])) peaks.values[at] = value;
    }
  }
  return peaks;
}
