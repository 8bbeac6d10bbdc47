import fc from 'fast-check';
import { expect, it } from 'vitest';
import { estimateSupport, projectOnSimplex, Random, simulateMaxMixture } from '../../../src/extremes/index.js';
import { selectFaces } from '../../../src/extremes/muscle/selection.js';
import { logFactorials } from '../../../src/extremes/probability.js';
import { indices } from '../../../src/extremes/table.js';
import { sum } from '../../../src/extremes/vectors.js';
import { logistic, mapRows, named } from '../samples.js';

it('projects on the simplex by lowering all values alike and clipping at zero', () => {
  const point = fc.array(
    fc.integer({ min: -40, max: 40 }).map((value) => value / 8),
    { minLength: 1 },
  );
  const property = fc.property(point, fc.integer({ min: 1, max: 9 }), (values, total) => {
    const projected = projectOnSimplex(values, total);
    const lowered = Math.max(...values) - Math.max(...projected);
    expect(sum(projected)).toBeCloseTo(total, 9);
    values.forEach((value, j) => expect(projected[j]).toBeCloseTo(Math.max(0, value - lowered), 9));
  });
  fc.assert(property, { seed: 1 });
});

it('separates common faces from noise at the least penalised likelihood', () => {
  const { cost, minCount } = selectFaces([8, 1, 1], logFactorials(10));
  expect(minCount).toBe(8);
  expect(cost).toBeCloseTo(1 - Math.log(90 * 0.8 ** 8 * 0.1 ** 2), 9);
});

it.each([[[30]], [[10, 10, 9]]])('keeps all of the faces %j, among which there is no noise', (counts) => {
  expect(selectFaces(counts, logFactorials(30)).minCount).toBe(counts.at(-1));
});

it("finds the max-mixture's seven faces at the k where its criterion is least", () => {
  const table = simulateMaxMixture(new Random(1), { rows: 10_000, correlation: 0, dependence: 0.1 });
  const { groups, k, criterion, extremeRows } = estimateSupport('muscle', table);
  expect(named(groups.slice(0, 8))).toEqual(
    expect.arrayContaining(['0', '1', '3', '4', '0,1,2', '2,3,4', '0,1,2,3,4']),
  );
  expect(criterion.toSorted((a, b) => a.value - b.value)[0]).toMatchObject({ k, groups: groups.length });
  expect(extremeRows).toHaveLength(k);
});

it('keeps thirty sensors that move together in one face', () => {
  const table = logistic(10_000, 30, [indices(30)], { dependence: 0.2 });
  expect(estimateSupport('muscle', table).groups[0].members).toHaveLength(30);
});

it('undoes a power with Hill margins, whatever the unit', () => {
  const table = mapRows(
    logistic(10_000, 4, [
      [0, 1],
      [2, 3],
    ]),
    (row) => row.map((x) => 1e200 * Math.sqrt(x)),
  );
  const { groups, tailIndex } = estimateSupport('muscle', table, { margins: 'hill' });
  expect(tailIndex).toBeGreaterThan(1.8);
  expect(tailIndex).toBeLessThan(2.8);
  expect(named(groups.slice(0, 2))).toEqual(['0,1', '2,3']);
});

it('finds nothing with Hill margins when no value is positive', () => {
  const table = mapRows(logistic(50, 2, []), ([x]) => [-x, NaN]);
  expect(estimateSupport('muscle', table, { margins: 'hill' })).toMatchObject({ groups: [], tailIndex: 1 });
});
