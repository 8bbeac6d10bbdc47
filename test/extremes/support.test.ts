import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { estimateSupport, Random, rankTransform, SUPPORT_METHODS, tableFromRows } from '../../src/extremes/index.js';
import { createTable, indices } from '../../src/extremes/table.js';
import { joint, largestRows, logistic, mapRows, named } from './samples.js';

const FACES = [
  [0, 1, 2],
  [3, 4],
  [5, 6, 7, 8],
];
const table = logistic(5000, 10, FACES);

describe.each(SUPPORT_METHODS)('%s', (method) => {
  const estimate = (data, options?) => estimateSupport(method, data, options);
  const heaviest = (data) =>
    named(
      estimate(data)
        .groups.filter(({ members }) => members.length > 1)
        .slice(0, 3),
    );
  const { groups } = estimate(table);

  it('finds planted groups with no parameter given', () => {
    expect(heaviest(table)).toEqual(named(FACES));
  });

  it('lists groups heaviest first, with weights that sum to 1', () => {
    const weights = groups.map(({ weight }) => weight);
    expect(weights).toEqual(weights.toSorted((a, b) => b - a));
    expect(weights.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
  });

  it('finds them in the extreme rows alone', () => {
    expect(heaviest(largestRows(table, 200))).toEqual(named(FACES));
  });

  it('does not depend on the order of features', () => {
    const order = new Random(2).shuffled(indices(10));
    const shuffled = estimate(mapRows(table, (row) => order.map((j) => row[j]))).groups;
    const restored = shuffled.map((group) => ({ ...group, members: group.members.map((j) => order[j]).sort() }));
    expect(new Set(restored)).toEqual(new Set(groups));
  });

  it('does not change when features are rescaled monotonically', () => {
    const rescaled = mapRows(table, (row) => row.map((x, j) => (j % 2 ? Math.log(x) - 40 : 1e200 * x ** 3)));
    expect(estimate(rescaled).groups).toEqual(groups);
  });

  it('finds them in coarse readings with many ties', () => {
    expect(heaviest(mapRows(table, (row) => row.map((x) => Math.round(2 * Math.log(x)))))).toEqual(named(FACES));
  });

  it('finds them when readings are missing', () => {
    const random = new Random(3);
    expect(heaviest(mapRows(table, (row) => row.map((x) => (random.uniform() < 0.02 ? NaN : x))))).toEqual(
      named(FACES),
    );
  });

  it('never counts a constant, empty or mostly-on column as extreme', () => {
    const padded = mapRows(table, (row) => [...row, 7, NaN, Number(row[0] > 1)]);
    expect(heaviest(padded)).toEqual(named(FACES));
    expect(Math.max(...estimate(padded).groups.flatMap(({ members }) => members))).toBeLessThan(10);
  });

  it('finds nothing where nothing is extreme', () => {
    expect(estimate(createTable(500, 4))).toMatchObject({ groups: [], extremeRows: [], partial: false });
  });

  it('gives independent features at most a sliver of joint weight', () => {
    const together = estimate(logistic(5000, 10, [])).groups.filter(({ members }) => members.length > 1);
    expect(together.reduce((sum, { weight }) => sum + weight, 0)).toBeLessThanOrEqual(method === 'muscle' ? 0.1 : 0);
  });

  it('groups exact copies of a feature', () => {
    expect(joint(estimate(mapRows(table, (row) => [row[0], row[0], row[0], row[9]])).groups)[0]).toBe('0,1,2');
  });

  it('names a fault that is seen twice at the record', () => {
    const pareto = tableFromRows([
      [1000, 1000, 2],
      [1000, 1000, 1],
      [3, 1, 1000],
    ]);
    expect(named(estimate({ pareto, n: 1000 }).groups)).toEqual(['0,1']);
  });

  it('gives a valid answer for any tiny sample', () => {
    const cell = fc.oneof(fc.integer({ min: 0, max: 3 }), fc.double());
    const rows = fc.nat(4).chain((columns) => fc.array(fc.array(cell, { minLength: columns, maxLength: columns })));
    const property = fc.property(rows, (tiny) => {
      const support = estimate(tableFromRows(tiny));
      expect(support.k).toBeGreaterThanOrEqual(1);
      for (const { members, count, weight } of support.groups) {
        expect(members.length > 0 && count >= 2 && count <= tiny.length && weight > 0).toBe(true);
      }
    });
    fc.assert(property, { seed: 1 });
  });

  it('uses the k that it is given, and leaves its input alone', () => {
    const sample = rankTransform(table);
    const before = sample.pareto.values.slice();
    expect(estimate(sample, { k: 50 }).k).toBe(50);
    expect(sample.pareto.values.every((value, i) => value === before[i])).toBe(true);
  });

  it.each([0, 2.5, NaN, 5001])('refuses k = %s', (k) => {
    expect(() => estimate(table, { k })).toThrow(new RegExp(`^k must be .*, not ${k}\\.$`));
  });
});

describe('estimateSupport', () => {
  it.each([
    ['pca', table, {}, /must be one of damex, .*, not "pca"/],
    ['damex', [[1, 2]], {}, /make one with tableFromRows/],
    ['damex', { ...table, rows: 3 }, {}, /3 rows and 10 columns cannot hold 50000 values/],
    ['damex', { pareto: table, n: 10 }, {}, /n must be at least the number of rows, 5000/],
    ['damex', table, { epsilon: 1 }, /epsilon must be between 0 and 1/],
    ['damex', table, { region: 'balls' }, /region must be one of rectangles, cones/],
    ['clef', table, { minKappa: -1 }, /minKappa must be between 0 and 1/],
    ['muscle', table, { margins: 'raw' }, /margins must be one of ranks, hill/],
  ])('explains bad input to %s (case %#)', (method, data, options, message) => {
    expect(() => estimateSupport(method, data, options)).toThrow(message);
  });
});
