/** Our readers of CSV and Avro, beside the libraries that could take their place. */
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'csv-parse/sync';
import { rowOf, indices } from '../../dist/extremes/table.js';
import { LineSplitter } from '../../dist/formats/files/line-splitter.js';
import { dialects } from '../../dist/formats/tables/dialects.js';
import { isOpenIn } from '../../dist/formats/tables/sample.js';
import { quantile, timed } from '../lib/measures.mjs';
import { AVRO_READERS, writeAvro } from './avro-readers.mjs';
import { sensorNames, simulateTelemetry } from './telemetry.mjs';

const [ROWS, CHUNK_ROWS, FEATURES, TURNS] = [20_000, 250, 38, 7];
const LIMITS = { heapMb: 128, seconds: 20 };

/** The medians of their rates in rows per CPU second, and of the ratio of their times. They take turns. */
function race(measure, inputs, ours, [library, theirs]) {
  const turns = indices(TURNS).map(() =>
    [ours, theirs].map((read) => timed(() => inputs.forEach((input) => read(input)))),
  );
  const median = (figure) => quantile(turns.map(figure), 0.5);
  const rate = (side) => Math.round(median((seconds) => ROWS / seconds[side])).toLocaleString('en');
  const ratio = median(([mine, other]) => other / mine);
  return { measure, ours: rate(0), baseline: `${library}: ${rate(1)}, in ${ratio.toFixed(1)} times the time` };
}

/** As in a file, the text comes in chunks, and no row is kept. */
function csvRow(rows, cells, write) {
  const lines = rows.map((row) => `${row.map(write).join()}\n`);
  const chunks = indices(ROWS / CHUNK_ROWS).map((i) => lines.slice(i * CHUNK_ROWS, (i + 1) * CHUNK_ROWS).join(''));
  const [commas] = dialects(',');
  const splitter = new LineSplitter(isOpenIn(commas));
  const ours = (chunk) => splitter.push(chunk).map(({ text }) => commas.split(text));
  if (!isDeepStrictEqual(ours(chunks[0]), parse(chunks[0]))) throw new Error('The readers of CSV disagree.');
  return race(`CSV rows of ${FEATURES} ${cells}, per CPU second`, chunks, ours, ['csv-parse', parse]);
}

function avroRow(rows) {
  const names = sensorNames(FEATURES);
  const schema = { type: 'record', name: 'Reading', fields: names.map((name) => ({ name, type: 'double' })) };
  const records = rows.map((row) => Object.fromEntries(names.map((name, j) => [name, row[j]])));
  const messages = writeAvro(schema, records);
  const [ours, theirs] = [AVRO_READERS.tailwatch(schema), AVRO_READERS.avsc(schema)];
  return race(`Avro records of ${FEATURES} numbers, per CPU second`, messages, ours, ['avsc', theirs]);
}

/** Each reader gets a process of its own, with little memory and time, because it may not survive. */
function falseCountRow() {
  const script = fileURLToPath(new URL('false-count.mjs', import.meta.url));
  const outcome = (reader) => {
    const args = [`--max-old-space-size=${LIMITS.heapMb}`, script, reader];
    const { stdout, stderr, error } = spawnSync(process.execPath, args, { timeout: 1000 * LIMITS.seconds });
    if (error?.code === 'ETIMEDOUT') return `is still busy after ${LIMITS.seconds} s`;
    if (stderr.includes('out of memory')) return `aborts, with a heap of ${LIMITS.heapMb} MB full`;
    return `${stdout}${stderr}`.trim();
  };
  const measure = 'Five bytes of Avro that claim a list of 100 million numbers';
  return { measure, ours: outcome('tailwatch'), baseline: `avsc: ${outcome('avsc')}` };
}

function readerRows() {
  const { table } = simulateTelemetry(ROWS, FEATURES);
  const rows = indices(ROWS).map((row) => [...rowOf(table, row)]);
  return [
    csvRow(rows, 'numbers', (value) => value.toFixed(3)),
    csvRow(rows, 'quoted cells', (value) => `"${value.toFixed(3)}"`),
    avroRow(rows),
    falseCountRow(),
  ];
}

export const parts = { readers: readerRows };
