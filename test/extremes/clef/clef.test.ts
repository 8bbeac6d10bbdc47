import { describe, expect, it } from 'vitest';
import { estimateSupport, Random, randomFaces, rankTransform, tableFromRows } from '../../../src/extremes/index.js';
import { indices } from '../../../src/extremes/table.js';
import { logistic, named } from '../samples.js';

const faces = randomFaces(new Random(1), { columns: 50, count: 12, maxShared: 2 });
const noisy = rankTransform(logistic(20_000, 50, faces, { noisy: true }));
const comoving = rankTransform(logistic(3000, 34, [indices(30)], { dependence: 0.3 }));

describe.each(['apriori', 'clef', 'clef-asymptotic', 'clef-peng', 'clef-hill'])('%s', (method) => {
  it('recovers groups although each event draws in a bystander', () => {
    expect(named(estimateSupport(method, noisy).groups)).toEqual(expect.arrayContaining(named(faces)));
  });

  it('finds thirty sensors that move together as one group', () => {
    expect(estimateSupport(method, comoving)).toMatchObject({ groups: [{ members: indices(30) }], partial: false });
  });
});

it('marks the result as partial when the budget runs out', () => {
  expect(estimateSupport('clef', noisy, { budget: 5 }).partial).toBe(true);
});

it("lets Peng's test pass a rare fault whose events are all among the k largest", () => {
  const pareto = tableFromRows([...Array(12).fill([500, 500]), [2, 1]]);
  expect(named(estimateSupport('clef-peng', { pareto, n: 5000 }, { k: 30 }).groups)).toEqual(['0,1']);
});

describe('on a pair that is large together in 4 of its 10 rows each', () => {
  const rows = [...Array(4).fill([200, 200]), ...Array(6).fill([200, 1]), ...Array(6).fill([1, 200])];
  const isFound = (method, options) =>
    estimateSupport(method, { pareto: tableFromRows(rows), n: 1000 }, { k: 10, ...options }).groups.length === 1;

  it.each([
    ['apriori', { minFrequency: 0.4 }, { minFrequency: 0.41 }],
    ['clef', { minKappa: 0.24 }, { minKappa: 0.25 }],
    ['clef', { minCount: 4 }, { minCount: 5 }],
  ])('%s passes at %o and not at %o', (method, loose, strict) => {
    expect([isFound(method, loose), isFound(method, strict)]).toEqual([true, false]);
  });

  it("stops Peng's test, because the joint tail does not grow between k and 2k", () => {
    expect(isFound('clef-peng', {})).toBe(false);
  });
});
