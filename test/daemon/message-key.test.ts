import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodedKeyName, KEY_FORMATS, keyName } from '../../src/daemon/message-key.js';

const hex = (text) => Buffer.from(text, 'hex');

describe("a message's key", () => {
  it.each([
    ['auto', Buffer.from('pompe-é\uFFFD'), 'pompe-é\uFFFD'],
    ['auto', hex('000003e8'), 'bytes:000003e8'],
    ['integer', hex('000003e8'), '1000'],
    ['integer', hex('fffffffffffffffe'), '-2'],
    ['integer', hex('7fffffffffffffff'), '9223372036854775807'],
    ['integer', hex('010203'), 'bytes:010203'],
    ['uuid', hex('123e4567e89b12d3a456426614174000'), '123e4567-e89b-12d3-a456-426614174000'],
    ['bytes', Buffer.from('a'), 'bytes:61'],
  ])('is named under %s', (format, key, name) => {
    expect(keyName(key, format)).toBe(name);
  });

  it.each(KEY_FORMATS)('never shares its name with another under %s', (format) => {
    const integers = Array.from({ length: 1000 }, (_, i) => hex(i.toString(16).padStart(8, '0')));
    const random = fc.sample(fc.uint8Array({ minLength: 9, maxLength: 20 }), { seed: 1, numRuns: 1000 });
    const keys = [...integers, ...random.map((bytes) => Buffer.from(bytes))];
    const lookalikes = keys.map((key) => Buffer.from(`bytes:${key.toString('hex')}`));
    const all = [...keys, ...lookalikes];
    expect(new Set(all.map((key) => keyName(key, format))).size).toBe(
      new Set(all.map((key) => key.toString('hex'))).size,
    );
  });

  it('has no name from its schema if that leaves raw bytes out', () => {
    expect([{ id: 7 }, { site: 'a', id: 7 }, { site: 'a', id: undefined }, undefined].map(decodedKeyName)).toEqual([
      '7',
      '{"site":"a","id":7}',
      undefined,
      undefined,
    ]);
  });
});
