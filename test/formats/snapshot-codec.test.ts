import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  CorruptDataError,
  decodePart,
  decodeSnapshot,
  encodePart,
  encodeSnapshot,
  NewerFormatError,
} from '../../src/formats/snapshot-codec.js';
import { SEEDED } from './helpers.js';

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom('$', '$NaN', '$Uint8Array:1', '\ud800', '__proto__'),
);
const leaf = fc.oneof(
  fc.double(),
  text,
  fc.boolean(),
  fc.constant(null),
  fc.float64Array(),
  fc.float32Array(),
  fc.int16Array(),
  fc.uint8Array(),
);
const { part } = fc.letrec((tie) => ({
  part: fc.oneof(
    { maxDepth: 3 },
    leaf,
    fc.array(tie('part'), { maxLength: 4 }),
    fc.dictionary(fc.oneof(text, fc.nat(9).map(String)), tie('part'), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

function withChecksum(bytes) {
  bytes.writeUInt32LE(crc32(bytes.subarray(8)), 4);
  return bytes;
}

describe('the snapshot codec', () => {
  it('gives back any part exactly', () => {
    fc.assert(
      fc.property(part, (value) => void expect(decodePart(encodePart(value))).toStrictEqual(value)),
      SEEDED,
    );
  });

  it('keeps the doubles that JSON loses', () => {
    const doubles = [NaN, Infinity, -Infinity, -0, Number.MIN_VALUE, 0.1 + 0.2];
    expect(decodePart(encodePart(doubles))).toStrictEqual(doubles);
  });

  it('stores only the visible part of a view, and reads bytes at any alignment', () => {
    const bytes = encodePart(Float64Array.of(1, 2, 3, 4).subarray(1, 3));
    const shifted = Buffer.concat([Buffer.of(0), bytes]).subarray(1);
    expect(decodePart(shifted)).toStrictEqual(Float64Array.of(2, 3));
  });

  it('keeps a field named __proto__ as data', () => {
    const restored = decodePart(encodePart(JSON.parse('{"__proto__": {"polluted": 1}}')));
    expect(Object.keys(restored)).toEqual(['__proto__']);
    expect(restored.polluted).toBeUndefined();
  });

  it('refuses to store what it could not give back', () => {
    expect(() => encodePart({ counts: new Map() })).toThrow('[object Map] cannot be stored');
  });

  it('still reads a part stored in format 1', () => {
    const stored = Buffer.from(
      'VFdTUCC2pLQBADsAAAB7Im5hbWUiOiIkJHgiLCJsb3ciOiIkLUluZmluaXR5IiwiY291bnRzIjoiJFVpbnQxNkFycmF5OjQifQEAAwI=',
      'base64',
    );
    expect(decodePart(stored)).toStrictEqual({ name: '$x', low: -Infinity, counts: Uint16Array.of(1, 515) });
  });

  it('calls any changed or missing byte corrupt', () => {
    const damaged = fc.property(part, fc.nat(), fc.integer({ min: 1, max: 255 }), (value, position, flips) => {
      const bytes = encodePart(value);
      const at = position % bytes.length;
      expect(() => decodePart(bytes.subarray(0, at))).toThrow(CorruptDataError);
      bytes[at] ^= flips;
      expect(() => decodePart(bytes)).toThrow(CorruptDataError);
    });
    fc.assert(damaged, SEEDED);
  });

  it('calls an array that runs past the end corrupt, even under a right checksum', () => {
    const bytes = withChecksum(encodePart(new Float64Array(2)).subarray(0, -8));
    expect(() => decodePart(bytes)).toThrow(CorruptDataError);
  });

  it('tells a newer format from corruption', () => {
    const bytes = encodePart({});
    bytes.writeUInt16LE(2, 8);
    expect(() => decodePart(withChecksum(bytes))).toThrow(NewerFormatError);
  });

  it('keeps the parts of a snapshot in order, and does not take a part for a snapshot', () => {
    const parts = [
      ['head', { events: 3 }],
      ['2', Int32Array.of(-1)],
      ['1', null],
    ];
    expect([...decodeSnapshot(encodeSnapshot(new Map(parts)))]).toStrictEqual(parts);
    expect(() => decodeSnapshot(encodePart([]))).toThrow(CorruptDataError);
  });
});
