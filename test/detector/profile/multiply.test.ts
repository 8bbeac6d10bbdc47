import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import loadWabt from 'wabt';
import { MULTIPLY_WASM } from '../../../src/detector/profile/multiply-wasm.js';
import { MOST_MULTIPLIED, multiply } from '../../../src/detector/profile/multiply.js';
import { Observation, TIMESCALES } from '../../../src/detector/profile/observation.js';
import { Random } from '../../../src/extremes/random.js';
import { indices } from '../../../src/extremes/table.js';

it('has the bytes of its source: after a change, run scripts/assemble.mjs', async () => {
  const source = readFileSync(new URL('../../../src/detector/profile/multiply.wat', import.meta.url), 'utf8');
  expect(MULTIPLY_WASM).toEqual((await loadWabt()).parseWat('multiply.wat', source).toBinary({}).buffer);
});

it.each([MOST_MULTIPLIED, 1, 2, 3, 4, 5, 38])(
  'gives the bits of a plain loop for %i sensors, and no others',
  (size) => {
    const [random, first] = [new Random(size), 7];
    const matrix = new Float64Array(size * size).map(() => random.normal());
    const { own, given } = new Observation(first + size + 4);
    for (const timescale of TIMESCALES) own[timescale].set(own[timescale].map(() => random.normal()));
    multiply(matrix, size, first, own, given);
    for (const timescale of TIMESCALES) {
      const product = (j) =>
        indices(size).reduce((sum, k) => sum + matrix[k * size + j] * own[timescale][first + k], 0);
      expect([...given[timescale]]).toEqual([...Array(first).fill(0), ...indices(size).map(product), 0, 0, 0, 0]);
    }
  },
);
