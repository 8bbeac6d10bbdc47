/** Parquet, a row group at a time. A row is read as the same object in JSON would be. */
import type { AsyncBuffer, SchemaTree } from 'hyparquet';
import { messageOf } from '../../errors.js';
import { MessageDecoder } from '../decoder.js';
import { BadDataError } from '../event.js';
import { surveyMessages } from '../survey/messages.js';
import { type FileFormat, IN_FILE } from './format.js';
import type { Row } from './row.js';

const MAGIC = 'PAR1';
const BATCH = 2000;

export const parquetFile: FileFormat = async ({ bytes }, context) => {
  const start = await bytes.start();
  // A table's first column could have this name, but no page header follows that.
  if (start.toString('latin1', 0, MAGIC.length) !== MAGIC || /^[\t\n\r -\x7f]/.test(start.toString('latin1', 4, 5)))
    return undefined;
  const batches = batchesOf(await bytes.seekable());
  const first = await batches.next();
  const sampled = first.done ? [] : first.value;
  const survey = surveyMessages(
    sampled.map((row) => () => row.value),
    context,
  );
  const decoder = new MessageDecoder(context.settings, { ...context, found: survey.found });
  async function* rows(): AsyncGenerator<Row[]> {
    yield sampled;
    yield* batches;
  }
  return { ...survey, name: 'Parquet', rows: rows(), decode: (row) => decoder.decodeValue(row.value, IN_FILE) };
};

/** Batches are of one size whatever the row groups are, so that the survey sees the same rows. */
async function* batchesOf(file: AsyncBuffer): AsyncGenerator<Row[]> {
  const { parquetScan, parquetSchema } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  let [batch, line]: [Row[], number] = [[], 1];
  try {
    const scan = await parquetScan({ file, compressors });
    const fields = parquetSchema(scan.metadata).children;
    const converters = fields.map(converterOf);
    for (const range of scan.ranges) {
      const columns = await Promise.all(
        fields.map(({ element }) => scan.readColumn({ column: element.name, ...range })),
      );
      for (let row = 0; row < range.rowEnd - range.rowStart; row++) {
        const cells = fields.map(({ element }, i) => [element.name, converters[i](columns[i][row] ?? null)]);
        if (batch.push({ line: line++, text: '', value: Object.fromEntries(cells) }) < BATCH) continue;
        yield batch;
        batch = [];
      }
    }
  } catch (error) {
    if (batch.length > 0) yield batch;
    throw new BadDataError('malformed', `the Parquet file is damaged or cut short: ${messageOf(error)}`);
  }
  yield batch;
}

/** A timestamp that is not adjusted to UTC, as pandas writes by default, is a wall clock in no zone. */
function converterOf({ element }: SchemaTree): (cell: unknown) => unknown {
  const type = element.logical_type;
  if (type?.type !== 'TIMESTAMP' || type.isAdjustedToUTC) return (cell) => cell;
  return (cell) => (cell instanceof Date ? ((cell.toJSON() as string | null)?.slice(0, -1) ?? null) : cell);
}
