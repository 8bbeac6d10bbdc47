import { describe, expect, it } from 'vitest';
import { isSubset } from '../../../src/extremes/groups.js';
import { Random, randomFaces, simulateMaxMixture } from '../../../src/extremes/index.js';
import { logistic, rowsOf } from '../samples.js';

/** For a max-stable law with unit Fréchet margins, one over the members' maximum is exponential with this rate. */
function extremalCoefficient(rows, members) {
  return rows.length / rows.reduce((sum, row) => sum + 1 / Math.max(...members.map((j) => row[j])), 0);
}

describe('the asymmetric logistic model', () => {
  it.each([0.1, 0.5, 1])('has its known extremal coefficients at dependence %s', (dependence) => {
    const rows = rowsOf(
      logistic(
        20_000,
        5,
        [
          [0, 1, 2],
          [2, 3],
        ],
        { dependence },
      ),
    );
    for (const j of [0, 2, 4]) expect(extremalCoefficient(rows, [j])).toBeCloseTo(1, 1);
    expect(extremalCoefficient(rows, [0, 1])).toBeCloseTo(2 ** dependence, 1);
    expect(extremalCoefficient(rows, [2, 3])).toBeCloseTo(0.5 + (1 + 0.5 ** (1 / dependence)) ** dependence, 1);
    expect(extremalCoefficient(rows, [0, 3])).toBeCloseTo(2, 1);
  });

  it('with noise, keeps its margins and ties each outsider to the face part of the time', () => {
    const rows = rowsOf(logistic(20_000, 4, [[0, 1]], { noisy: true }));
    expect(extremalCoefficient(rows, [3])).toBeCloseTo(1, 1);
    expect(1 / extremalCoefficient(rows, [0, 3])).toBeCloseTo((1 / 2 + 1 / 2 ** 0.1) / 2, 1);
  });

  it('refuses a face outside the table', () => {
    expect(() => logistic(1, 2, [[0, 2]])).toThrow('A face must list distinct columns from 0 to 1');
  });
});

describe('the max-mixture', () => {
  const simulate = (correlation) =>
    rowsOf(simulateMaxMixture(new Random(1), { rows: 20_000, correlation, dependence: 0.5 }));

  it('has its known extremal coefficients when the Gaussian pairs are independent', () => {
    const rows = simulate(0);
    for (const j of [0, 2, 4]) expect(extremalCoefficient(rows, [j])).toBeCloseTo(1, 1);
    expect(extremalCoefficient(rows, [0, 1])).toBeCloseTo((10 + 2 * Math.SQRT2) / 7, 1);
    expect(extremalCoefficient(rows, [0, 4])).toBeCloseTo((12 + Math.SQRT2) / 7, 1);
  });

  it('ties the pairs, and keeps their margins, when they are correlated', () => {
    const rows = simulate(0.75);
    expect(extremalCoefficient(rows, [0])).toBeCloseTo(1, 1);
    expect(extremalCoefficient(rows, [0, 1])).toBeLessThan(1.5);
  });
});

describe('random faces', () => {
  it('have 2 to 8 members, none nested, and share no more than allowed', () => {
    const faces = randomFaces(new Random(1), { columns: 100, count: 80, maxShared: 2 });
    expect(new Set(faces.map((face) => face.length))).toEqual(new Set([2, 3, 4, 5, 6, 7, 8]));
    const pairs = faces.flatMap((a) => faces.filter((b) => a !== b).map((b) => [a, b]));
    expect(pairs.filter(([a, b]) => isSubset(a, b) || a.filter((j) => b.includes(j)).length > 2)).toEqual([]);
  });

  it('are refused when so many cannot fit', () => {
    expect(() => randomFaces(new Random(1), { columns: 3, count: 4 })).toThrow('4 faces do not fit in 3 columns.');
  });
});
