import encodeByKafkajs from 'kafkajs/src/protocol/recordBatch/record/v0/index.js';
import { describe, expect, it } from 'vitest';
import { encodeRecord } from '../../../src/adapters/kafka/record-encoder.js';

/** Either side of where a length takes another byte. */
const SIZES = [0, 1, 55, 56, 57, 58, 63, 64, 8183, 8184, 8185, 8191, 8192, 2 ** 20 - 1, 2 ** 20];
const FIELDS = [null, undefined, '', 'pump-7', 'насос 🛠', 'half \ud83d', Buffer.alloc(0), Buffer.from([0, 255, 128])];

function expectSameBytes(fields) {
  const record = { offsetDelta: 0, timestampDelta: 0, key: 'k', value: 'v', ...fields };
  expect(encodeRecord(record).buffer.toString('hex')).toBe(encodeByKafkajs(record).buffer.toString('hex'));
}

describe('a record has the bytes that kafkajs gives it', () => {
  it('with any key and value', () => {
    for (const key of FIELDS) for (const value of FIELDS) expectSameBytes({ key, value });
  });

  it.each(SIZES)('with a length and a place in its batch of %i', (size) => {
    expectSameBytes({ value: 'x'.repeat(size) });
    expectSameBytes({ offsetDelta: size });
  });

  it('with headers, or a time of its own', () => {
    expectSameBytes({ headers: { reason: ['one', 'two'] } });
    expectSameBytes({ timestampDelta: -5000 });
  });
});
