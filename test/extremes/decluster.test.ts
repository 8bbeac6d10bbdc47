import { expect, it } from 'vitest';
import { decluster, estimateSupport, rankTransform, tableFromRows } from '../../src/extremes/index.js';
import { logistic, named, rowsOf } from './samples.js';

const pareto = tableFromRows([
  [1, 2],
  [50, 1],
  [3, 3],
  [1, 80],
  [2, 1],
  [1, 1],
  [60, 4],
]);

it('merges a run of extreme rows into their peaks and keeps the calm rows outside it', () => {
  const { table, firstRows } = decluster(pareto, { gap: 2, threshold: 10 });
  expect(rowsOf(table)).toEqual([
    [1, 2],
    [50, 80],
    [2, 1],
    [1, 1],
    [60, 4],
  ]);
  expect(firstRows).toEqual([0, 1, 4, 5, 6]);
});

it('measures gaps by the positions that it is given', () => {
  expect(decluster(pareto, { gap: 5, positions: [0, 5, 20, 21, 22, 40, 46] }).firstRows).toEqual([0, 2, 5, 6]);
});

it('lets CLEF see a feature that peaks one row after another', () => {
  const rows = rowsOf(logistic(4000, 3, [[0, 1]]));
  const lagged = rankTransform(tableFromRows(rows.slice(1).map((row, i) => [rows[i][0], row[1], row[2]])));
  expect(estimateSupport('clef', lagged).groups).toEqual([]);
  const { table } = decluster(lagged.pareto, { gap: 1, threshold: 60 });
  expect(named(estimateSupport('clef', table).groups)).toEqual(['0,1']);
});

it('refuses positions that do not match the rows', () => {
  expect(() => decluster(pareto, { gap: 1, positions: [0] })).toThrow('There must be 7 positions');
});
