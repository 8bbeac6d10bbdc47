import { TailCoefficients } from '../../dist/extremes/clef/coefficients.js';
import { mayReach } from '../../dist/extremes/clef/criteria.js';
import { Exceedances } from '../../dist/extremes/clef/exceedances.js';
import { simulateLogistic } from '../../dist/extremes/index.js';
import { tailOf } from '../../dist/extremes/support.js';
import { indices } from '../../dist/extremes/table.js';
import { mean, sum, variance } from '../lib/measures.mjs';
import { seeded } from './trials.mjs';

const [ROWS, K, DEPENDENCE, LEVEL] = [20_000, 200, 0.5, 0.05];

const choose = (n, m) => (m === 0 ? 1 : (choose(n - 1, m - 1) * n) / m);

/** The logistic model's ρ, by inclusion and exclusion, and its κ. */
const rho = (size) => sum(indices(size).map((i) => (-1) ** i * choose(size, i + 1) * (i + 1) ** DEPENDENCE));
const kappa = (size) => rho(size) / (size * rho(size - 1) - (size - 1) * rho(size));

/** Each test on a dependent group, at the edge of its null hypothesis, where it should reject 5% of samples. */
function levelRows(size, repeats) {
  const members = indices(size);
  const truths = Object.entries({ kappa: kappa(size), peng: 1, hill: 1 });
  const { results, runs } = seeded(repeats, (random) => {
    const table = simulateLogistic(random, { rows: ROWS, columns: size, faces: [members], dependence: DEPENDENCE });
    const coefficients = new TailCoefficients(new Exceedances(tailOf(table)), K);
    return truths.map(([name, truth]) => {
      const estimate = coefficients[name](members);
      return { value: estimate.value, error: estimate.standardError(), rejected: !mayReach(estimate, truth, LEVEL) };
    });
  });
  const most = LEVEL + 3 * Math.sqrt((LEVEL * (1 - LEVEL)) / repeats);
  return truths.map(([name], i) => {
    const trials = results.map((result) => result[i]);
    const rejected = mean(trials.map((trial) => Number(trial.rejected)));
    const observed = K * variance(trials.map(({ value }) => value));
    const estimated = K * mean(trials.map(({ error }) => error ** 2));
    return {
      measure: `Test of ${name}, ${size} members: level (k·variance observed / estimated)`,
      published: LEVEL,
      ours: `${rejected.toFixed(3)} (${observed.toFixed(2)} / ${estimated.toFixed(2)})`,
      target: `≤ ${most.toFixed(3)}`,
      met: rejected <= most,
      runs,
    };
  });
}

export const experiments = {
  'clef-levels': ({ repeats }) => [2, 3, 5].flatMap((size) => levelRows(size, repeats(500))),
};
