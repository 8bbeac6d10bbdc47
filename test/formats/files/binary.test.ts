import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { attempt, read, rowsOf, SEEDED } from '../helpers.js';
import { ulog } from './ulog.js';

const range = (length) => Array.from({ length }, (_, i) => i);
const START = Date.UTC(2026, 4, 21, 8);

describe('Parquet', () => {
  /** Made-up rows from pyarrow: zstd, two row groups, a dictionary, a decimal, a struct and a timestamp in no zone. */
  const FILE = readFileSync('test/formats/samples/pyarrow.parquet');

  it.each([FILE, gzipSync(FILE)])('is read like the same rows in JSON', async (content) => {
    const rows = await rowsOf(content, { timeZone: '+02:00' });
    expect(rows.map(({ flow }) => flow)).toEqual([1.5, 2.5, NaN, 4.5, 5.5, 6.5]);
    expect(rows[5]).toEqual({
      key: 'b',
      time: '2026-05-21T06:00:02.000Z',
      flow: 6.5,
      price: -1.25,
      'motor.rpm': 1435,
      'motor.on': 1,
    });
  });

  it('gives every row of many row groups, in order', async () => {
    const columnData = [
      { name: 'time', data: range(5000).map((i) => new Date(START + i)), type: 'TIMESTAMP' },
      { name: 'x', data: range(5000).map((i) => BigInt(i % 7)), type: 'INT64' },
    ];
    const { events } = await read(Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 700 })));
    expect(events.map(({ time, values }) => [time, ...values])).toEqual(range(5000).map((i) => [START + i, i % 7]));
  });

  it('is refused when it is cut short, and is not a table that starts with PAR1', async () => {
    await expect(read(FILE.subarray(0, -20))).rejects.toThrow(/Parquet file is damaged or cut short/);
    expect(await rowsOf('PAR1,PAR2\n1,2\n')).toMatchObject([{ PAR1: 1 }]);
  });
});

describe('a ULog', () => {
  const every = (period, values) => range(1e6 / period).map((i) => [5e6 + i * period, ...values(i)]);
  const TOPICS = [
    {
      name: 'sensor_combined',
      fields: ['float[2] gyro_rad', 'uint32_t gyro_integral_dt'],
      samples: every(10_000, (i) => [i, -i, 4000]),
    },
    {
      name: 'battery_status',
      fields: ['float voltage_v', 'uint8_t[3] _padding0'],
      samples: every(100_000, (i) => [16 - i / 4]),
    },
    {
      name: 'battery_status',
      instance: 1,
      fields: ['float voltage_v', 'uint8_t[3] _padding0'],
      samples: every(500_000, (i) => [12 + i]),
    },
  ];
  const GPS = {
    name: 'sensor_gps',
    fields: ['uint64_t time_utc_usec'],
    samples: [
      [5e6, 0],
      [6e6, START * 1000],
    ],
  };

  it('has a row at each message of its middling topic, with the latest of the others', async () => {
    const { rows, notices } = await read(ulog(TOPICS));
    expect(notices).toEqual([
      expect.stringMatching(/^ULog of 3 topics, a row at each message of battery_status, timed from the boot/),
    ]);
    expect([rows.length, rows[6]]).toEqual([
      10,
      {
        key: 'default',
        time: '1970-01-01T00:00:05.600Z',
        'sensor_combined.gyro_rad.0': 60,
        'sensor_combined.gyro_rad.1': -60,
        'battery_status.voltage_v': 14.5,
        'battery_status_1.voltage_v': 13,
      },
    ]);
  });

  it('takes the date from GPS, and the interval and the fields from the settings', async () => {
    const { events } = await read(ulog([...TOPICS, GPS]), {
      include: ['sensor_combined'],
      assemble: { interval: '500ms' },
    });
    expect(events.map(({ time, values }) => [time - START, ...values])).toEqual([
      [-1000, 49, -49],
      [-500, 99, -99],
    ]);
  });

  it('of hundreds of fields is narrowed to those of the airframe that change, and says so', async () => {
    const { events, notices } = await read(
      ulog([
        { name: 'estimator_states', fields: ['float[300] states'], samples: every(100_000, (i) => range(300).fill(i)) },
        { name: 'actuator_outputs', fields: ['float[3] output'], samples: every(100_000, (i) => [i, 0, i]) },
      ]),
    );
    expect(events[0].features).toEqual(['actuator_outputs.output.0', 'actuator_outputs.output.2']);
    expect(notices[1]).toMatch(/of 303 fields.*--only/);
  });

  it('is read up to where it was cut, with a warning', async () => {
    const { rows, notices } = await read(ulog(TOPICS).subarray(0, -5));
    expect([rows.length, notices[1]]).toEqual([10, expect.stringMatching(/cut short/)]);
  });

  it('gives events or an input error, however it is damaged', async () => {
    const whole = ulog(TOPICS);
    const property = fc.asyncProperty(
      fc.integer({ min: 7, max: 600 }),
      fc.nat(255),
      fc.nat(2 * whole.length),
      async (at, byte, length) => {
        const { error } = await attempt(
          Buffer.from(whole)
            .fill(byte, at, at + 1)
            .subarray(0, length),
        );
        if (error) expect(error).toBeInstanceOf(InputError);
      },
    );
    await fc.assert(property, SEEDED);
  });
});
