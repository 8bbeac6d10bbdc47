import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isoTime } from '../../src/detector/duration.js';

it('writes any time as toISOString does', () => {
  const edge = 8.64e15 - 1e5;
  const start = fc.oneof(fc.integer({ min: -edge, max: edge }), fc.double({ min: -1e5, max: 1e5, noNaN: true }));
  const property = fc.property(start, fc.array(fc.nat(90_000)), (first, steps) => {
    for (const time of [first, ...steps.map((step) => first + step)])
      expect(isoTime(time)).toBe(new Date(time).toISOString());
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  expect(isoTime(null)).toBeNull();
});
