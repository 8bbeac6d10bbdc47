import { expect, it } from 'vitest';
import { normalTail, surprisingCount } from '../../src/extremes/probability.js';

it.each([
  [-1, 0.8413447460685429],
  [0, 0.5],
  [1.959963984540054, 0.025],
  [3, 0.0013498980316300933],
  [8, 6.22096057427174e-16],
])('gives the normal tail beyond %s', (z, chance) => {
  expect(normalTail(z) / chance).toBeCloseTo(1, 9);
});

it.each([
  [1, 0.05, 4],
  [1, 1e-6, 10],
  [100, 0.025, 121],
  [0.001, 0.01, 1],
  [0, 0.01, 1],
])('finds the count that a Poisson mean of %s reaches with a chance under %s', (mean, chance, count) => {
  expect(surprisingCount(mean, chance)).toBe(count);
});
