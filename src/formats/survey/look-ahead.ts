/** A file's first rows cannot show a column that starts late, or a machine that follows another. */
import { TailwatchError } from '../../base/errors.js';
import type { Row } from '../files/row.js';
import { ROWS_SURVEYED } from './sampled.js';

/** Enough to show what a column holds, and how the time goes on. */
const ROWS_AFTER_CHANGE = 20;

/**
 * Reads on until each of the columns has had a cell other than its only one so far, or to the end.
 * Gives the rows around those changes.
 */
export async function laterRows(
  constant: ReadonlyMap<string, string>,
  reread: (() => AsyncIterable<Row[]> | Iterable<Row[]>) | undefined,
  cellsOf: (row: Row) => ((column: string) => string) | undefined,
): Promise<Row[]> {
  if (constant.size === 0 || !reread) return [];
  let watched = [...constant];
  const found: Row[] = [];
  let previous: Row | undefined;
  let toTake = 0;
  try {
    for await (const rows of reread()) {
      for (const row of rows) {
        const cell = unlessBad(() => cellsOf(row));
        if (!cell) continue;
        const isSame = ([column, only]: [string, string]) => [only, ''].includes(cell(column));
        if (!watched.every(isSame)) {
          watched = watched.filter(isSame);
          if (previous && previous !== found.at(-1)) found.push(previous);
          toTake = found.length < ROWS_SURVEYED ? ROWS_AFTER_CHANGE : 1;
        }
        if (toTake-- > 0) found.push(row);
        else if (watched.length === 0) return found;
        previous = row;
      }
    }
  } catch (error) {
    // It is reported in its turn.
    if (!(error instanceof TailwatchError)) throw error;
  }
  return found;
}

/** Undefined for a bad row, which is reported in its turn. */
export function unlessBad<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof TailwatchError) return undefined;
    throw error;
  }
}
