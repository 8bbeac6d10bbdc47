import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decompress, MAX_PAYLOADS, splitPayloads } from '../../src/server/payloads.js';

const split = (text) => splitPayloads(Buffer.from(text)).map((payload) => payload.toString().trim());

describe('cutting a body into messages', () => {
  it.each([
    ['one object over several lines', '{\n "a": 1\n}', ['{\n "a": 1\n}']],
    ['an array', ' [{"a":1},\n{"b":[2,3]}] ', ['{"a":1}', '{"b":[2,3]}']],
    ['an empty array', '[ ]', []],
    ['JSON lines with blank lines and CRLF', '{"a":1}\r\n\r\n{"a":2}\r\n', ['{"a":1}', '{"a":2}']],
    ['JSON lines whose first is broken', '{"a":\n{"a":2}', ['{"a":', '{"a":2}']],
    ['an array on each line', '[{"a":1}]\n[{"a":2}]', ['{"a":1}', '{"a":2}']],
    [
      'objects one after another, as from jq or curl -d',
      '{\n"a":1\n}\n{"a":2}{"a":3}',
      ['{\n"a":1\n}', '{"a":2}', '{"a":3}'],
    ],
    ['JSON lines with an unclosed quote', '{"a":1}\n{"a:2}\n{"a":"}"}', ['{"a":1}', '{"a:2}', '{"a":"}"}']],
    ['an array with a bad element', '[{"a":1},{"a":},{"a":3}]', ['{"a":1}', '{"a":}', '{"a":3}']],
    ['line protocol', 'pump flow=1\npump flow=2', ['pump flow=1', 'pump flow=2']],
    ['a byte order mark', '\uFEFF[{"a":1}]', ['{"a":1}']],
  ])('reads %s', (_name, body, expected) => expect(split(body)).toEqual(expected));

  it('keeps the digits of a key that is too long for a double', () => {
    expect(split('[{"key":12345678901234567891}]')).toEqual(['{"key":12345678901234567891}']);
  });

  it('gives back the elements of any array', () => {
    const tricky = fc.string({ unit: fc.constantFrom(...'"\\[]{},é\n') });
    const arrays = fc.array(fc.oneof(fc.jsonValue(), fc.dictionary(tricky, tricky)));
    const property = fc.property(arrays, fc.nat(2), (array, indent) => {
      const elements = split(JSON.stringify(array, null, indent)).map((text) => JSON.parse(text));
      expect(JSON.stringify(elements)).toBe(JSON.stringify(array));
    });
    fc.assert(property, { seed: 1 });
  });

  it('loses nothing but separators of any body that it does not refuse', () => {
    const bodies = fc.string({ unit: fc.constantFrom(...'"\\[]{},x\n') });
    const property = fc.property(bodies, (rest) => {
      const content = (text) => text.replace(/[[\]},\n]/g, '');
      expect(content(split(`{}${rest}`).join(''))).toBe(content(`{}${rest}`));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('refuses a truncated array whole, though one of its lines is an event', () => {
    expect(() => split('[\n{"a":1},\n{"a":2}\n')).toThrow(/array is not valid JSON/);
  });

  it('refuses a bottomless array by its depth, and lets a bottomless object take no other line with it', () => {
    for (const body of ['['.repeat(2 ** 24), '['.repeat(2 ** 23) + ']'.repeat(2 ** 23)]) {
      expect(() => split(body)).toThrow(/nested more than 1024 deep.*input.limits.depth/);
    }
    expect(split(`{"a":${'['.repeat(5000)}\n{"a":1}`)[1]).toBe('{"a":1}');
  });

  it('refuses an empty body, and one of too many messages', () => {
    expect(() => split(' \n')).toThrow(/empty/);
    expect(split('1\n'.repeat(MAX_PAYLOADS))).toHaveLength(MAX_PAYLOADS);
    expect(() => split('1\n'.repeat(MAX_PAYLOADS + 1))).toThrow(/over 100000 messages/);
  });
});

describe('a compressed body', () => {
  const packed = gzipSync(Buffer.alloc(5000));

  it('is unpacked up to the limit and no further', async () => {
    expect(await decompress(packed, 'gzip', 5000)).toHaveLength(5000);
    await expect(decompress(packed, 'gzip', 4999)).rejects.toMatchObject({ code: 'too-large' });
  });

  it('is refused when it is cut short, or in another format', async () => {
    await expect(decompress(packed.subarray(0, 20), 'gzip', 5000)).rejects.toMatchObject({ code: 'bad-request' });
    await expect(decompress(packed, 'br', 5000)).rejects.toMatchObject({ code: 'unknown-encoding' });
  });
});
