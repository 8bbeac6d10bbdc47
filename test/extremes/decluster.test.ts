import { expect, it } from 'vitest';
import { decluster, estimateSupport, tableFromRows } from '../../src/extremes/index.js';
import { logistic, named, rowsOf } from './samples.js';

const groupsOf = (table) => named(estimateSupport('clef', table).groups);

it("keeps each block's peaks, and a missing value only where the block has no other", () => {
  const table = tableFromRows([
    [-1, null],
    [-5, 2],
    [3, null],
    [8, Infinity],
    [4, 4],
  ]);
  expect(rowsOf(decluster(table, 2))).toEqual([
    [-1, 2],
    [8, NaN],
    [4, 4],
  ]);
});

it('lets CLEF see a feature that peaks one row after another', () => {
  const rows = rowsOf(logistic(4000, 3, [[0, 1]]));
  const lagged = tableFromRows(rows.slice(1).map((row, i) => [rows[i][0], row[1], row[2]]));
  expect(groupsOf(lagged)).toEqual([]);
  expect(groupsOf(decluster(lagged, 5))).toEqual(['0,1']);
});

it('removes the groups that long events fake among independent features', () => {
  const held = tableFromRows(rowsOf(logistic(600, 20, [])).flatMap((row) => Array(20).fill(row)));
  expect(groupsOf(held)).not.toEqual([]);
  expect(groupsOf(decluster(held, 20))).toEqual([]);
});

it('refuses an empty block', () => {
  expect(() => decluster(tableFromRows([[1]]), 0)).toThrow('blockRows must be a whole number of at least 1, not 0.');
});
