import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rankAgainst, rankTransform, tableFromRows } from '../../src/extremes/index.js';

const column = (values) =>
  tableFromRows(
    values.map((value) => [value]),
    1,
  );

it('gives ties their least extreme rank, and missing values 1', () => {
  expect([...rankTransform(column([5, 9, null, 9, -2, Infinity])).pareto.values]).toEqual([4 / 3, 2, 1, 2, 1, 1]);
});

it('agrees with counting, for any doubles', () => {
  const values = fc.array(fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, -1, 1 + Number.EPSILON)), { maxLength: 60 });
  const property = fc.property(values, (xs) => {
    const present = xs.filter(Number.isFinite);
    const counted = xs.map((x) => (Number.isFinite(x) ? present.length / present.filter((y) => y >= x).length : 1));
    expect([...rankTransform(column(xs)).pareto.values]).toEqual(counted);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('ranks a new value as if it were added to the reference', () => {
  expect([...rankAgainst(column([1, 2, 3]), column([99, 3, 0, NaN])).values]).toEqual([4, 2, 1, 1]);
});

it('refuses rows of the wrong length', () => {
  expect(() => tableFromRows([[1, 2], [3]])).toThrow('Row 1 has 1 values, not 2.');
  expect(() => rankAgainst(column([1]), tableFromRows([[1, 2]]))).toThrow('must have 1 columns, not 2');
});
