import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AngularSpace } from '../../../src/extremes/mixture/angular.js';
import { logJointOf, mixtureMemberships, pointOf } from '../../../src/extremes/mixture/component.js';
import { fitMixture } from '../../../src/extremes/mixture/fit.js';
import { digamma, logGamma } from '../../../src/extremes/mixture/gamma.js';
import { randomMixture, simulateMixture } from '../../../src/extremes/mixture/simulate.js';
import { Random } from '../../../src/extremes/random.js';
import { likeliestKinds } from '../../../src/extremes/similarity/graph.js';
import { randomFaces } from '../../../src/extremes/simulate/faces.js';
import { columnOf, createTable, tableFromRows } from '../../../src/extremes/table.js';
import { sum } from '../../../src/extremes/vectors.js';

const COLUMNS = 20;
const NESTED = [[0, 1], [0, 1, 2], [1], [2, 3]];

function experiment({ seed = 1, rows = 1000, noiseRate = 1 } = {}) {
  const random = new Random(seed);
  const faces = randomFaces(random, { columns: COLUMNS, count: 6, growth: 0.3 });
  const truth = randomMixture(random, { columns: COLUMNS, faces, noiseRate });
  return { faces, truth, ...simulateMixture(random, truth, { rows, columns: COLUMNS }) };
}
const errors = (memberships, labels) => likeliestKinds(memberships).filter((k, i) => k !== labels[i]).length;
const massOf = (components, j) => sum(components.map((c) => c.weight * (c.centre[c.face.indexOf(j)] ?? 0)));

describe('the gamma functions', () => {
  it('have their known values', () => {
    expect(logGamma(0.5)).toBeCloseTo(Math.log(Math.PI) / 2, 11);
    expect(logGamma(13)).toBeCloseTo(Math.log(479001600), 11);
    expect(digamma(1)).toBeCloseTo(-0.5772156649015329, 11);
  });
});

describe('a component', () => {
  it('has the density of equation 15', () => {
    const component = { face: [0, 1], weight: 0.3, centre: [0.4, 0.6], concentration: 5, noiseRate: 0.5 };
    const dirichlet = 12 * 0.25 * 0.75 ** 2;
    const expected = 0.3 * 120 ** -3 * dirichlet * 0.5 * Math.exp(-0.5 * 3);
    expect(logJointOf(component)(pointOf(Float64Array.of(30, 90, 4)))).toBeCloseTo(Math.log(expected), 10);
  });
});

describe('the simulator', () => {
  it('gives every feature the same tail, as the moment constraint demands', () => {
    const rows = 40_000;
    const { extremes } = experiment({ rows });
    for (let j = 0; j < COLUMNS; j++) {
      const ratio = columnOf(extremes, j).filter((value) => value > 100).length / (rows / COLUMNS);
      expect(Math.abs(ratio - 1)).toBeLessThan(0.08);
    }
  });
});

describe.each([true, false])('with the moment constraint %s', (momentConstraint) => {
  it('the gradient of the M-step agrees with finite differences', () => {
    const random = new Random(3);
    const space = new AngularSpace(NESTED, momentConstraint);
    const seen = NESTED.map((face) => ({
      count: 9 * random.uniform(),
      logShares: face.map(() => -9 * random.uniform()),
    }));
    const at = Float64Array.from({ length: 12 }, () => random.normal());
    const gradient = new Float64Array(12);
    space.objective(seen, at, gradient);
    const moved = (i, by) => space.objective(seen, at.with(i, at[i] + by), new Float64Array(12));
    gradient.forEach((slope, i) => expect(slope).toBeCloseTo((moved(i, 1e-5) - moved(i, -1e-5)) / 2e-5, 5));
  });

  it('the likelihood never falls and stays finite, whatever the rows', () => {
    const value = fc.oneof(fc.constantFrom(1, NaN), fc.double({ min: 1, max: 1e6, noNaN: true }));
    const rows = fc.array(fc.array(value, { minLength: 5, maxLength: 5 }), { maxLength: 12 });
    const property = fc.property(rows, (sample) => {
      const { logLikelihoods } = fitMixture(tableFromRows(sample, 5), NESTED, { momentConstraint, maxIterations: 15 });
      expect(logLikelihoods.every(Number.isFinite)).toBe(true);
      logLikelihoods.slice(1).forEach((next, i) => expect(next).toBeGreaterThan(logLikelihoods[i] - 1e-7));
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describe('the fitted mixture', () => {
  it('recovers the parameters and the labels, with a singleton for each feature in no face', () => {
    const { faces, truth, extremes, labels } = experiment({ rows: 3000, noiseRate: 0.5 });
    const { components, memberships, converged } = fitMixture(extremes, faces);
    expect(converged).toBe(true);
    expect(components.length).toBeGreaterThan(faces.length);
    expect(errors(memberships, labels)).toBeLessThanOrEqual(3);
    components.forEach(({ face, weight, concentration, noiseRate }, k) => {
      expect(face).toEqual(truth[k].face);
      expect(Math.abs(weight - truth[k].weight)).toBeLessThan(0.01);
      expect(Math.abs(noiseRate - 0.5)).toBeLessThan(0.05);
      expect(Math.abs(concentration - 20)).toBeLessThan(5);
    });
    for (let j = 0; j < COLUMNS; j++) expect(massOf(components, j)).toBeCloseTo(1 / COLUMNS, 12);
  });

  it('labels nearly as well as the true parameters under heavy noise', () => {
    const { faces, truth, extremes, labels } = experiment({ noiseRate: 0.05 });
    const floor = errors(mixtureMemberships(truth, extremes), labels);
    expect(floor).toBeGreaterThan(20);
    expect(errors(fitMixture(extremes, faces).memberships, labels)).toBeLessThan(1.25 * floor);
  });

  it('follows the data when freed from the constraint', () => {
    const rows = [...Array(90).fill([200, 1.5]), ...Array(10).fill([1.5, 200])];
    const { components } = fitMixture(tableFromRows(rows), [[0], [1]], { momentConstraint: false });
    expect(components[0].weight).toBeCloseTo(0.9, 2);
  });

  it('needs one iteration from a warm start', () => {
    const { faces, extremes } = experiment({ noiseRate: 0.1 });
    const cold = fitMixture(extremes, faces);
    expect(cold.logLikelihoods.length).toBeGreaterThan(3);
    expect(fitMixture(extremes, faces, { start: cold.components }).logLikelihoods).toHaveLength(2);
  });

  it('accepts a face of all features, and refuses faces and options that make no sense', () => {
    expect(fitMixture(tableFromRows([[50, 70]]), [[0, 1]]).memberships.values).toEqual(Float64Array.of(1));
    expect(() => fitMixture(createTable(1, 2), [[2]])).toThrow('from 0 to 1');
    expect(() => fitMixture(createTable(1, 2), [], { momentConstraint: false })).toThrow('at least one face');
    expect(() => fitMixture(createTable(1, 2), [[0]], { noiseRate: 0 })).toThrow('noiseRate');
  });
});
