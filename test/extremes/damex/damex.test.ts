import { describe, expect, it } from 'vitest';
import { damexScore, fitDamex, rankTransform, tableFromRows } from '../../../src/extremes/index.js';
import { dropCoincidences } from '../../../src/extremes/damex/cut.js';
import { logistic, named } from '../samples.js';

describe('on a sample small enough to count by hand', () => {
  // The threshold n/k is 100, so with epsilon 0.1 a rectangle's large values are those above 10.
  const pareto = tableFromRows([
    [200, 150, 2],
    [100, 11, 10],
    [900, 50, 1],
    [1, 2, 300],
    [99, 99, 99],
  ]);
  const fit = (options = {}) => fitDamex({ pareto, n: 1000 }, { k: 10, epsilon: 0.1, massThreshold: 0, ...options });
  const counts = (model) => model.faces.map(({ members, count }) => `${members}: ${count}`);

  it('counts rectangles against the threshold', () => {
    expect(counts(fit())).toEqual(['0,1: 3', '2: 1']);
  });

  it('counts cones against the radius', () => {
    expect(counts(fit({ region: 'cones' }))).toEqual(['0,1: 2', '0: 1', '2: 1']);
  });

  it('drops faces lighter than a part of the mean mass', () => {
    expect(counts(fit({ massThreshold: 0.6 }))).toEqual(['0,1: 3']);
  });

  it('scores a row by its mass over its radius, in the same scaled rectangles', () => {
    expect(damexScore(fit(), [20, 500, 9])).toEqual({ extreme: true, radius: 500, score: 3 / 10 / 500 });
  });

  it('scores an unseen face 0', () => {
    expect(damexScore(fit(), [500, 1, 500]).score).toBe(0);
  });

  it('scores a row below the threshold above every extreme one', () => {
    const calm = damexScore(fit(), [99, 1, 99]);
    expect(calm.extreme).toBe(false);
    expect(calm.score).toBeGreaterThan(damexScore(fit(), [100, 100, 1]).score);
  });
});

it('drops a frequent echo of a common face, and keeps a rarer face of its own', () => {
  const faces = [
    [[0], 500],
    [[1], 500],
    [[0, 1], 12],
    [[2, 3], 4],
    [[4], 1],
  ].map(([members, count]) => ({ members, count }));
  expect(named(dropCoincidences(faces, 0.5, 100_000))).toEqual(['0', '1', '2,3']);
});

it('recovers overlapping and nested faces exactly, with no parameter given', () => {
  const faces = [[0, 1], [0, 1, 2], [2, 3, 4], [4], [4, 5, 6, 7], [1, 7], [3, 5, 6]];
  expect(named(fitDamex(rankTransform(logistic(30_000, 8, faces))).faces)).toEqual(named(faces));
});

it('keeps faces apart in a short window, where the standard settings give one face of everything', () => {
  const sample = rankTransform(
    logistic(2000, 6, [
      [0, 1],
      [2, 3],
      [4, 5],
    ]),
  );
  expect(fitDamex(sample, { k: 45, epsilon: 0.01 }).faces[0].members).toHaveLength(6);
  expect(named(fitDamex(sample).faces)).toEqual(['0,1', '2,3', '4,5']);
});
