import { expect, it } from 'vitest';
import { Random } from '../../src/extremes/index.js';
import { indices } from '../../src/extremes/table.js';
import { sum } from '../../src/extremes/vectors.js';

const draws = (seed, draw, count = 40_000) => {
  const random = new Random(seed);
  return indices(count).map(() => draw(random));
};

it('repeats its draws for a seed, and for no other', () => {
  const firstDraws = (seed) => String(draws(seed, (random) => random.uniform(), 3));
  expect(firstDraws(7)).toBe(firstDraws(7));
  expect(new Set([0, 1, -1, 2 ** 32].map(firstDraws)).size).toBe(4);
});

it.each([
  ['uniform', undefined, 1 / 2, 1 / 12],
  ['integer', 6, 2.5, 35 / 12],
  ['exponential', undefined, 1, 1],
  ['normal', undefined, 0, 1],
  ['gamma', 0.4, 0.4, 0.4],
  ['gamma', 7, 7, 7],
])('draws %s(%s) with the right mean and variance', (name, parameter, mean, variance) => {
  const values = draws(1, (random) => (random[name](parameter) - mean) / Math.sqrt(variance));
  expect(Math.abs(sum(values) / values.length)).toBeLessThan(0.02);
  expect(sum(values.map((value) => value ** 2)) / values.length).toBeCloseTo(1, 1);
});

it('shuffles into every order equally often', () => {
  const orders = draws(1, (random) => random.shuffled([1, 2, 3]).join(''), 6000);
  expect(new Set(orders).size).toBe(6);
  for (const order of new Set(orders)) expect(orders.filter((each) => each === order).length).toBeGreaterThan(900);
});
