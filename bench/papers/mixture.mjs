import {
  fitMixture,
  likeliestKinds,
  mixtureMemberships,
  Random,
  randomFaces,
  randomMixture,
  simulateMixture,
} from '../../dist/extremes/index.js';
import { mean, sum, timed } from '../lib/measures.mjs';
import { seeded } from './trials.mjs';

const COLUMNS = 100;
const FACES = 50;

/** Tables 1 and 3 of Chiapino et al. (2019), for 1,000 points. */
const PUBLISHED = [
  { noiseRate: 1, rho: 1.39e-5, nu: 5.53, lambda: 2.65e-2, errors: 0 },
  { noiseRate: 0.75, rho: 1.37e-5, nu: 5.81, lambda: 2.04e-2, errors: 0 },
  { noiseRate: 0.5, rho: 1.57e-5, nu: 6.28, lambda: 1.19e-2, errors: 0 },
  { noiseRate: 0.25, rho: 1.22e-5, nu: 6.41, lambda: 5.97e-3, errors: 0.6 },
  { noiseRate: 0.1, rho: 2.11e-5, nu: 9.06, lambda: 3.66e-3, errors: 264.4 },
];

function sample(random, rows, noiseRate) {
  const faces = randomFaces(random, { columns: COLUMNS, count: FACES, growth: 0.3 });
  const truth = randomMixture(random, { columns: COLUMNS, faces, noiseRate });
  return { faces, truth, ...simulateMixture(random, truth, { rows, columns: COLUMNS }) };
}

function trial(random, noiseRate) {
  const { faces, truth, extremes, labels } = sample(random, 1000, noiseRate);
  const { components, memberships } = fitMixture(extremes, faces);
  const mislabelled = (table) => likeliestKinds(table).filter((k, i) => k !== labels[i]).length;
  const masses = (mixture) => mixture.flatMap(({ weight, centre }) => centre.map((share) => weight * share));
  const gaps = (read) => {
    const expected = read(truth);
    return read(components).map((value, i) => Math.abs(value - expected[i]));
  };
  return {
    errors: mislabelled(memberships),
    floor: mislabelled(mixtureMemberships(truth, extremes)),
    rho: sum(gaps(masses)) / (FACES * COLUMNS),
    nu: mean(gaps((mixture) => mixture.slice(0, FACES).map(({ concentration }) => concentration))),
    lambda: mean(gaps((mixture) => mixture.map((component) => component.noiseRate))),
  };
}

function labellingTarget(noiseRate, errors, floor) {
  if (noiseRate >= 0.5) return { target: '≤ 1', met: errors <= 1 };
  return noiseRate === 0.1 ? { target: '≤ 1.25 × true', met: errors <= 1.25 * floor } : {};
}

const parameterErrors = ({ rho, nu, lambda }) => `${rho.toExponential(1)}, ${nu.toFixed(1)}, ${lambda.toFixed(4)}`;

function simulatedRows({ repeats }) {
  return PUBLISHED.flatMap(({ noiseRate, ...published }) => {
    const { results, runs } = seeded(repeats(50), (random) => trial(random, noiseRate));
    const ours = Object.fromEntries(Object.keys(results[0]).map((name) => [name, mean(results.map((r) => r[name]))]));
    return [
      {
        measure: `Mixture, λ ${noiseRate}: labelling errors in 1,000`,
        published: published.errors,
        ours: `${ours.errors.toFixed(2)} (true parameters ${ours.floor.toFixed(2)})`,
        ...labellingTarget(noiseRate, ours.errors, ours.floor),
        runs,
      },
      {
        measure: `Mixture, λ ${noiseRate}: errors of ρ, ν, λ`,
        published: parameterErrors(published),
        ours: parameterErrors(ours),
        runs,
      },
    ];
  });
}

function timeRows() {
  return [1, 0.1].map((noiseRate) => {
    const { faces, extremes } = sample(new Random(1), 2000, noiseRate);
    const seconds = timed(() => fitMixture(extremes, faces));
    return {
      measure: `Mixture on 2,000 × 100 with 50 faces, λ ${noiseRate}: CPU time`,
      ours: `${seconds.toFixed(2)} s`,
      target: 'about 1 s',
      met: seconds < 1.5,
      runs: 'seed 1',
    };
  });
}

export const experiments = { 'mixture-simulated': simulatedRows, 'mixture-time': timeRows };
