/** Observations in rows and features in columns, stored row after row. A value that is not finite is missing. */
export interface Table {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

/** A table of zeros. */
export function createTable(rows: number, columns: number): Table {
  return { rows, columns, values: new Float64Array(rows * columns) };
}

/** Copies rows of equal length into a table. Anything but a number, such as null, becomes a missing value. */
export function tableFromRows(rows: readonly ArrayLike<number | null>[], columns = rows[0]?.length ?? 0): Table {
  const table = createTable(rows.length, columns);
  rows.forEach((row, i) => {
    if (row.length !== columns) throw new RangeError(`Row ${i} has ${row.length} values, not ${columns}.`);
    for (let j = 0; j < columns; j++) {
      const value = row[j];
      table.values[i * columns + j] = typeof value === 'number' ? value : NaN;
    }
  });
  return table;
}

/** A view, not a copy. */
export function rowOf({ columns, values }: Table, row: number): Float64Array {
  return values.subarray(row * columns, (row + 1) * columns);
}

/** A copy. */
export function columnOf({ rows, columns, values }: Table, column: number): Float64Array {
  const copy = new Float64Array(rows);
  for (let i = 0; i < rows; i++) copy[i] = values[i * columns + column];
  return copy;
}

export function selectRows(table: Table, rows: readonly number[]): Table {
  const selection = createTable(rows.length, table.columns);
  rows.forEach((row, i) => selection.values.set(rowOf(table, row), i * table.columns));
  return selection;
}

/** 0, 1, …, `count - 1`. */
export function indices(count: number): number[] {
  const all = new Array<number>(count);
  for (let i = 0; i < count; i++) all[i] = i;
  return all;
}

export function checkTable(table: unknown): asserts table is Table {
  const { rows = NaN, columns = NaN, values } = (table ?? {}) as Partial<Table>;
  if (!(values instanceof Float64Array)) throw new TypeError('Expected a table: make one with tableFromRows.');
  const fits = Number.isInteger(rows) && Number.isInteger(columns) && rows >= 0 && values.length === rows * columns;
  if (!fits)
    throw new RangeError(`A table of ${rows} rows and ${columns} columns cannot hold ${values.length} values.`);
}
