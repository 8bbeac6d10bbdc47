import { describe, expect, it } from 'vitest';
import { TailCoefficients } from '../../../src/extremes/clef/coefficients.js';
import { mayReach } from '../../../src/extremes/clef/criteria.js';
import { Exceedances } from '../../../src/extremes/clef/exceedances.js';
import { tailOf } from '../../../src/extremes/support.js';
import { indices } from '../../../src/extremes/table.js';
import { sum } from '../../../src/extremes/vectors.js';
import { logistic, rowsOf } from '../samples.js';

const mean = (values) => sum(values) / values.length;
const coefficientsOf = (table, k) => new TailCoefficients(new Exceedances(tailOf(table)), k);

it('counts on bitsets what a plain loop counts', () => {
  const tail = tailOf(logistic(333, 5, [[0, 1, 2, 4]], { dependence: 0.6 }));
  const exceedances = new Exceedances(tail);
  const depths = (member) => 40 + 10 * member;
  for (const members of [
    [0, 3],
    [0, 1, 2],
    [0, 1, 2, 4],
  ]) {
    const small = rowsOf(tail.pareto).map((row) => members.filter((j) => row[j] < 333 / depths(j)).length);
    expect(exceedances.rows(members, depths)).toEqual(indices(333).filter((row) => small[row] === 0));
    expect(exceedances.count(members, depths)).toBe(small.filter((count) => count === 0).length);
    expect(exceedances.countNearly(members, depths)).toBe(small.filter((count) => count <= 1).length);
  }
});

const members = [0, 1, 2];
const [rho2, rho3] = [2 - Math.SQRT2, 3 - 3 * Math.SQRT2 + Math.sqrt(3)];
const samples = indices(250).map((seed) =>
  coefficientsOf(logistic(5000, 3, [members], { dependence: 0.5 }, seed), 100),
);

describe.each([
  ['kappa', rho3 / (3 * rho2 - 2 * rho3)],
  ['peng', 1],
  ['hill', 1],
])('%s, over many samples of a dependent triple', (name, truth) => {
  const estimates = samples.map((coefficients) => coefficients[name](members));
  const centre = mean(estimates.map(({ value }) => value));

  it('is centred on the truth', () => {
    expect(centre).toBeCloseTo(truth, 1);
  });

  it('varies as much as its standard error says', () => {
    const observed = mean(estimates.map(({ value }) => (value - centre) ** 2));
    const ratio = mean(estimates.map((estimate) => estimate.standardError() ** 2)) / observed;
    expect(ratio).toBeGreaterThan(0.75);
    expect(ratio).toBeLessThan(name === 'hill' ? 1.7 : 1.35);
  });

  it('is rejected no more often than the level allows', () => {
    expect(mean(estimates.map((estimate) => Number(!mayReach(estimate, truth, 0.05))))).toBeLessThan(0.09);
  });
});

it.each(['peng', 'hill'])('%s rejects an independent pair', (name) => {
  const estimate = coefficientsOf(logistic(20_000, 2, []), 2000)[name]([0, 1]);
  expect(estimate.value).toBeCloseTo(0.5, 0);
  expect(mayReach(estimate, 1)).toBe(false);
});
