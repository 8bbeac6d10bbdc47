import { expect, test } from 'vitest';
import { Random } from '../../../src/extremes/random.js';
import { placeOf } from '../../../src/extremes/vectors.js';
import { sortedFinite } from '../../../src/extremes/rolling/sort.js';

const random = new Random(1);
const oneOf = (...values) => values[random.integer(values.length)];

test.each([
  ['normal values', () => random.normal()],
  ['a heavy tail', () => random.uniform() ** -8],
  ['ties', () => random.integer(3)],
  ['a constant', () => 7],
  ['gaps', () => oneOf(NaN, Infinity, -Infinity, random.normal())],
  ['the widest range', () => oneOf(-1, 1) * Number.MAX_VALUE * random.uniform()],
  ['the narrowest range', () => random.integer(9) * Number.MIN_VALUE],
])('a sample with %s is sorted as the built-in sort does, and searched as a scan does', (_, draw) => {
  for (const length of [0, 1, 2, 3, 17, 256]) {
    const sample = Float64Array.from({ length }, draw);
    const sorted = sortedFinite(sample);
    expect(sorted).toEqual(sample.filter(Number.isFinite).sort());
    for (const value of sample) expect(placeOf(sorted, value)).toBe(sorted.filter((other) => other < value).length);
  }
});
