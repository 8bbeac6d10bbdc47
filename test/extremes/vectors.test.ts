import { expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { largestOf } from '../../src/extremes/vectors.js';

test('largestOf is the start of a stable sort, of the values that are large enough', () => {
  const random = new Random(1);
  for (let trial = 0; trial < 300; trial++) {
    const values = Array.from({ length: random.integer(12) }, () => random.integer(7) || NaN);
    const [count, least] = [1 + random.integer(6), random.integer(5)];
    const sorted = [...values.keys()].filter((i) => values[i] >= least).sort((a, b) => values[b] - values[a]);
    expect(largestOf(values, count, least)).toEqual(sorted.slice(0, count));
  }
});
