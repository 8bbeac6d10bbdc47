import { estimateSupport, projectOnSimplex, Random, simulateMaxMixture } from '../../dist/extremes/index.js';
import { indices } from '../../dist/extremes/table.js';
import { splitFeatures } from '../lib/data.mjs';
import { mean, sum } from '../lib/measures.mjs';
import { seeded } from './trials.mjs';

/** The max-mixture's seven equally heavy sources of extremes, as weights in its five columns. */
const SOURCES = [
  [5, 0, 0, 0, 0],
  [0, 5, 0, 0, 0],
  [0, 0, 0, 5, 0],
  [0, 0, 0, 0, 5],
  [1, 1, 3, 0, 0],
  [0, 0, 3, 1, 1],
  [1, 1, 1, 1, 1],
];
const LIMIT_DRAWS = 70_000;
const DEPENDENCES = [0.1, 0.3, 0.5, 0.7, 0.9];
const CORRELATIONS = [0, 0.25, 0.5, 0.75];

/** A logistic source's angle under the sum norm: one column, picked by weight, is drawn in proportion to its size. */
function drawAngle(random, weights, dependence) {
  const tickets = weights.flatMap((weight, column) => Array(weight).fill(column));
  const picked = tickets[random.integer(tickets.length)];
  const point = weights.map((weight, j) => weight * random.gamma(j === picked ? 1 - dependence : 1) ** -dependence);
  return point.map((value) => value / sum(point));
}

/** The chance of each face in the limit: a Pareto radius times an angle, projected on the simplex. */
function limitingFaces(dependence) {
  const random = new Random(0);
  const chances = new Map();
  for (let i = 0; i < LIMIT_DRAWS; i++) {
    const radius = 1 / random.uniform();
    const angle = drawAngle(random, SOURCES[i % SOURCES.length], dependence);
    const projected = projectOnSimplex(angle.map((value) => radius * value));
    const face = String(indices(5).filter((column) => projected[column] > 0));
    chances.set(face, (chances.get(face) ?? 0) + 1 / LIMIT_DRAWS);
  }
  return chances;
}

function hellinger(groups, chances) {
  const overlap = sum(groups.map(({ members, weight }) => Math.sqrt(weight * (chances.get(String(members)) ?? 0))));
  return Math.sqrt(1 - overlap);
}

function hellingerRow(rows, dependence, repeats) {
  const chances = limitingFaces(dependence);
  const { results, runs } = seeded(repeats, (random) =>
    CORRELATIONS.map((correlation) => {
      const table = simulateMaxMixture(random, { rows, correlation, dependence });
      return hellinger(estimateSupport('muscle', table).groups, chances);
    }),
  );
  const distances = CORRELATIONS.map((_, i) => mean(results.map((result) => result[i])));
  return {
    measure: `MUSCLE: Hellinger distance at four correlations, n ${rows.toLocaleString('en')}, dependence ${dependence}`,
    published: '0.2 to 0.3',
    ours: distances.map((distance) => distance.toFixed(3)).join(' / '),
    ...(dependence <= 0.7 && { target: '≤ 0.3', met: Math.max(...distances) <= 0.3 }),
    runs,
  };
}

const REAL_DATA = [
  { name: 'Irish wind', file: 'tables/irish-wind.csv.gz', published: 'k 460, 11 groups' },
  { name: 'industry returns', file: 'tables/industry-returns.csv.gz', published: 'α 2.99, k 441, 14 groups' },
];

function realDataRow({ name, published }, { names, table }) {
  const sizes = { ...table, values: table.values.map(Math.abs) };
  const { groups, k, tailIndex } = estimateSupport('muscle', sizes, { margins: 'hill' });
  const listed = groups.map(({ members }) =>
    members.length > 6 ? `${members.length} columns` : members.map((j) => names[j]).join('+'),
  );
  const ours = `α ${tailIndex.toFixed(2)}, k ${k}, ${groups.length} groups: ${listed.join(', ')}`;
  return { measure: `MUSCLE on ${name}`, published, ours };
}

export const experiments = {
  'muscle-distance': ({ repeats }) => [
    ...DEPENDENCES.map((dependence) => hellingerRow(100_000, dependence, repeats(5))),
    ...DEPENDENCES.map((dependence) => hellingerRow(10_000, dependence, repeats(20))),
  ],
  'muscle-data': ({ data }) =>
    REAL_DATA.flatMap((set) => {
      const found = data(set.file);
      return found ? realDataRow(set, splitFeatures(found)) : [];
    }),
};
