import { expect, it } from 'vitest';
import { stabilityCurve } from '../../src/extremes/index.js';
import { logistic } from './samples.js';

it('is level at the true groups, and empty where k is too small to show any', () => {
  const curve = stabilityCurve(
    'clef',
    logistic(5000, 8, [
      [0, 1],
      [2, 3, 4, 5],
    ]),
    [1, 30, 60, 120],
  );
  expect(curve.map(({ k, groups, meanSize }) => [k, groups, meanSize])).toEqual([
    [1, 0, 0],
    [30, 2, 3],
    [60, 2, 3],
    [120, 2, 3],
  ]);
});
