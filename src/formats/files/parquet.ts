/** Parquet. A row is read as the same object in JSON would be. */
import { messageOf } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import { isolated } from '../isolated/isolated.js';
import { ROWS_SURVEYED } from '../survey/sampled.js';
import type { FileFormat } from './format.js';
import { openObjects } from './objects.js';
import type { Row } from './row.js';

const MAGIC = 'PAR1';

export const parquetFile: FileFormat = async ({ bytes }, context) => {
  const start = await bytes.start();
  // A table's first column could have this name, but no page header follows that.
  if (start.toString('latin1', 0, MAGIC.length) !== MAGIC || /^[\t\n\r -\x7f]/.test(start.toString('latin1', 4, 5)))
    return undefined;
  const file = await bytes.seekable();
  let progress = 0;
  const batches = batchesOf(file, (done) => (progress = done));
  const first = await batches.next();
  const sampled = first.done ? [] : first.value;
  // Until it is ended, the reader holds a process.
  const end = () => batches.return(undefined);
  async function* rows(): AsyncGenerator<Row[]> {
    try {
      yield sampled;
      yield* batches;
    } finally {
      await end();
    }
  }
  const reread = sampled.length < ROWS_SURVEYED ? undefined : () => batchesOf(file);
  try {
    const objects = await openObjects({ sampled, valueOf: (row) => row.value, reread }, context);
    return { ...objects, name: 'Parquet', rows: rows(), progress: () => progress };
  } catch (error) {
    await end();
    throw error;
  }
};

/** Batches are of one size whatever the row groups are, so that the survey sees the same rows. */
async function* batchesOf(file: string | Buffer, onProgress?: (done: number) => void): AsyncGenerator<Row[]> {
  const batch: Row[] = [];
  let line = 1;
  try {
    for await (const { names, cells, rowsInFile } of isolated({ reader: 'parquet', file })) {
      onProgress?.(Math.min(1, line / rowsInFile));
      for (let row = 0; row < cells[0].length; row++) {
        const value = Object.fromEntries(names.map((name, i) => [name, cells[i][row]]));
        if (batch.push({ line: line++, text: '', value }) === ROWS_SURVEYED) yield batch.splice(0);
      }
    }
  } catch (error) {
    if (batch.length > 0) yield batch;
    throw new BadDataError('malformed', `the Parquet file is damaged or cut short: ${messageOf(error)}`);
  }
  yield batch;
}
