import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { dataflash } from '../flight-logs/dataflash.js';
import { ulog } from '../flight-logs/ulog.js';
import { attempt, read, SEEDED } from '../helpers.js';

const ROWS = Array.from({ length: 12 }, (_, i) => [1_779_350_400 + i, 'ab'[i % 2], 3.5 + (i % 3)]);
const sample = (name) => readFileSync(`test/formats/samples/${name}`);
const lines = (...rows) => Buffer.from(`${rows.join('\n')}\n`);
const objects = ROWS.map(([time, key, x]) => ({ time, key, motor: { x } }));
const ARDUPILOT = dataflash(
  { ATT: ['QBf', 'TimeUS,I,Roll'] },
  ROWS.map(([, , x], i) => ['ATT', 1e5 * i, i % 2, x]),
);
const PARQUET = Buffer.from(
  parquetWriteBuffer({
    codec: 'UNCOMPRESSED',
    columnData: ['time', 'key', 'x'].map((name, i) => ({ name, data: ROWS.map((row) => row[i]) })),
  }),
);
/** An OTLP request with one gauge, after its length. */
const OTLP = Buffer.from('0000001f0a1d121b12190a01782a140a12190000f3eac285b118210000000000000c40', 'hex');

const FILES = {
  'a table': lines('Date: 2026-05-21', 'hour,min,sec,who,x', ...ROWS.map(([, key, x], i) => [8, 0, i >> 1, key, x])),
  'a gzipped table': gzipSync(lines('time,key,x', ...ROWS)),
  'JSON lines': lines(...objects.map((object) => JSON.stringify(object))),
  'a JSON array': Buffer.from(JSON.stringify(objects, null, 1)),
  'line protocol': lines(...ROWS.map(([time, key, x]) => `pump,unit=${key} x=${x} ${time}000000000`)),
  Protobuf: Buffer.concat([OTLP, OTLP]),
  'a ULog': ulog([{ name: 'baro', fields: ['float[2] x'], samples: ROWS.map(([, , x], i) => [1e5 * i, x, i]) }]),
  "ArduPilot's .bin": ARDUPILOT.bin,
  "ArduPilot's .log": ARDUPILOT.log,
  'plain Parquet': PARQUET,
  'compressed Parquet': sample('pyarrow.parquet'),
  'a workbook': sample('pumps.xlsx'),
};

/** A few runs of bytes are overwritten, added or lost, and the end may be missing. */
function damaged(whole) {
  const place = fc.noBias(fc.nat(whole.length - 1));
  const edit = fc.tuple(place, fc.uint8Array({ maxLength: 4 }), fc.constantFrom(null, null, null, 0, 3));
  return fc
    .tuple(fc.array(edit, { minLength: 1, maxLength: 3 }), fc.noBias(fc.nat(8 * whole.length)))
    .map(([edits, end]) => {
      const spliced = (bytes, [at, added, lost]) =>
        Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + (lost ?? added.length))]);
      return edits.reduce(spliced, whole).subarray(0, end);
    });
}

describe('a damaged file', () => {
  it.each(Object.entries(FILES))('that was %s gives sound events or an input error', async (_, whole) => {
    expect((await read(whole)).events).not.toEqual([]);
    const property = fc.asyncProperty(damaged(whole), async (content) => {
      const { events, error } = await attempt(content);
      if (error && !(error instanceof InputError)) throw error;
      const isSound = ({ time, features, values }) =>
        (time === null || Number.isInteger(time)) &&
        features.length === values.length &&
        values.every((value) => Number.isFinite(value) || Number.isNaN(value));
      expect(events.filter((event) => !isSound(event))).toEqual([]);
    });
    await fc.assert(property, {
      ...SEEDED,
      numRuns: 60,
      endOnFailure: true,
    });
  });

  it('is refused when a count in it would take all the memory, and the next file is read', async () => {
    const columnData = [{ name: 'x', data: new Array(100).fill(1.5), type: 'DOUBLE', encoding: 'PLAIN' }];
    const content = Buffer.from(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' }));
    // The run of a hundred values that are not null becomes one of a thousand million.
    Buffer.from('feffffff07', 'hex').copy(content, content.indexOf(Buffer.from('c80101', 'hex')));
    await expect(read(content)).rejects.toThrow(/Parquet file is damaged.*far more time or memory/);
    expect((await read(PARQUET)).events).toHaveLength(ROWS.length);
  });

  it.each(['', 'x,y\n1,2\n', 'PAR1\x15', 'ULog\x01\x12\x35'])('is refused early when gzip swells %j', async (start) => {
    const megabyte = gzipSync(Buffer.alloc(2 ** 20, '\n'));
    const gigabyte = Buffer.concat([gzipSync(start), ...new Array(1024).fill(megabyte)]);
    const { error } = await attempt(gigabyte);
    expect(error.message).toMatch(/unpacks to over 400 times its size/);
  });

  it('is refused without delay when a quote is never closed, whatever quotes follow', async () => {
    await expect(read(`x,y\n1,1\n2,"2\n${'3,""\n'.repeat(50_000)}`)).rejects.toThrow(/line 3: a quoted cell is never/);
  });

  it('is refused when it must be held in memory, and is past the limit', async () => {
    for (const content of [ARDUPILOT.bin, gzipSync(PARQUET)]) {
      await expect(read(content, { limits: { fileBytes: 100 } })).rejects.toThrow(/over 100 bytes.*limits.fileBytes/);
    }
  });
});
