import { describe, expect, it } from 'vitest';
import { decode, flat, rowsOf } from '../helpers.js';

const TIME = '2026-05-21T08:00:00.000Z';
const struct = (fields) => ({
  type: 'struct',
  fields: Object.entries(fields).map(([field, schema]) => ({ field, ...schema })),
});
const DECIMAL = { type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale: '2' } };
const rows = (message, input = {}, key = undefined) => decode(message, input, { id: 'm', key }).map(flat);

describe("Kafka Connect's JSON", () => {
  it('has its decimals as numbers, at any depth, and its times as times', () => {
    const schema = struct({
      flow: DECIMAL,
      tanks: { type: 'array', items: struct({ level: DECIMAL }) },
      ratio: { type: 'struct', name: 'io.debezium.data.VariableScaleDecimal' },
      plain: DECIMAL,
      serviced: { type: 'int32', name: 'org.apache.kafka.connect.data.Date' },
      time: { type: 'int64', name: 'io.debezium.time.MicroTimestamp' },
    });
    const payload = {
      flow: 'DHY=',
      tanks: [{ level: '/4U=' }],
      ratio: { scale: 3, value: 'AQ==' },
      plain: 1.5,
      serviced: 20000,
      time: Date.parse(TIME) * 1000,
    };
    expect(rows({ schema, payload })).toEqual([
      { key: 'default', time: TIME, flow: 31.9, 'tanks.0.level': -1.23, ratio: 0.001, plain: 1.5 },
    ]);
  });

  it.each([
    [{ schema: { type: 'string' }, payload: 'pump-7' }, 'pump-7'],
    [{ schema: struct({ id: { type: 'int32' } }), payload: { id: 7 } }, '7'],
    [{ schema: null, payload: { site: 'a', id: 7 } }, '{"site":"a","id":7}'],
    [{ id: 7 }, '{"id":7}'],
  ])('has the key %j as %s', (key, name) => expect(rows({ x: 1 }, {}, JSON.stringify(key))[0].key).toBe(name));

  it('loses its wrapper on each line and in each element, so that devices stay apart', async () => {
    const messages = ['a', 'b'].map((key) => ({ schema: struct({ x: DECIMAL }), payload: { key, x: 'ZA==' } }));
    const lines = messages.map((message) => JSON.stringify(message)).join('\n');
    const expected = ['a', 'b'].map((key) => ({ key, time: null, x: 1 }));
    expect([rows(lines), rows(messages), await rowsOf(lines)]).toEqual([expected, expected, expected]);
  });
});

describe("Debezium's change", () => {
  const source = { connector: 'postgresql', ts_ms: Date.parse(TIME), ts_ns: 1.7e18, lsn: 24023128, txId: 555 };
  const change = { before: { flow: 1 }, after: { flow: 2 }, source, op: 'u', ts_ms: Date.parse(TIME) + 900 };

  it('is the row after it, at the time of the change, under its primary key', () => {
    const expected = [{ key: '7', time: TIME, flow: 2 }];
    expect(rows(change, {}, '{"id":7}')).toEqual(expected);
    expect(rows({ ...change, after: '{"flow":2}' }, {}, '7')).toEqual(expected);
    const schema = struct({ after: struct({ flow: DECIMAL }) });
    expect(rows({ schema, payload: { ...change, after: { flow: 'AMg=' } } }, {}, '7')).toEqual(expected);
  });

  it('is nothing when it is a deletion', () => expect(rows({ ...change, after: null, op: 'd' })).toEqual([]));

  it('stays in its envelope when the settings name fields by that', () => {
    expect(rows(change, { include: ['after.*'] })).toMatchObject([{ 'after.flow': 2 }]);
  });
});
