import { damexScore, fitDamex, rankAgainst, rankTransform, simulateLogistic } from '../../dist/extremes/index.js';
import { indices, rowOf, selectRows } from '../../dist/extremes/table.js';
import { splitFeatures } from '../lib/data.mjs';
import { mean, rankingQuality } from '../lib/measures.mjs';
import { recovery, seeded } from './trials.mjs';

/** Goix et al., Table 1 at n = 100,000: the mean errors for each number of faces. */
const TABLE_1 = {
  3: 0,
  5: 0.45,
  10: 0.36,
  15: 0.21,
  20: 0.13,
  25: 0.43,
  30: 0.38,
  35: 0.55,
  40: 1.91,
  45: 1.67,
  50: 2.37,
};

const TABLE_4 = [
  { name: 'shuttle', file: 'shuttle/shuttle-no-class4.csv.gz', published: '0.988 / 0.996', least: 0.98 },
  { name: 'http', file: 'tables/kdd-http.csv.gz', published: '0.981 / 0.742', least: 0.97 },
  { name: 'SF', file: 'tables/kdd-sf.csv.gz', published: '0.988 / 0.973' },
  { name: 'SA', file: 'tables/kdd-sa.csv.gz', published: '0.945 / 0.818' },
  { name: 'forest cover', file: 'tables/forest-cover.csv.gz', published: '0.976 / 0.805' },
];

/** Distinct subsets, each as likely as any other. A column that is in none is a face of its own. */
function randomSubsets(random, columns, count) {
  const masks = random.shuffled(indices(2 ** columns).slice(1)).slice(0, count);
  const faces = masks.map((mask) => indices(columns).filter((column) => (mask >> column) & 1));
  const alone = indices(columns).filter((column) => !faces.some((face) => face.includes(column)));
  return [...faces, ...alone.map((column) => [column])];
}

function supportErrors(random, count) {
  const faces = randomSubsets(random, 10, count);
  const table = simulateLogistic(random, { rows: 100_000, columns: 10, faces });
  return recovery(fitDamex(rankTransform(table)).faces, faces).errors;
}

/** Trains on half of the normal rows with the paper's settings, and ranks the extreme ones among all other rows. */
function detection(random, { table, labels }) {
  const normal = random.shuffled(indices(table.rows).filter((row) => !labels[row]));
  const train = selectRows(table, normal.slice(0, normal.length >> 1));
  const tested = [...normal.slice(train.rows), ...indices(table.rows).filter((row) => labels[row])];
  const k = Math.round(Math.sqrt(train.rows));
  const model = fitDamex(rankTransform(train), { k, epsilon: 0.01, massThreshold: 0.1 });
  const pareto = rankAgainst(train, selectRows(table, tested));
  const extremes = tested
    .map((row, i) => ({ label: labels[row], ...damexScore(model, rowOf(pareto, i)) }))
    .filter(({ extreme }) => extreme);
  return rankingQuality(
    extremes.map(({ score }) => -score),
    extremes.map(({ label }) => label),
  );
}

export const experiments = {
  'damex-faces': ({ repeats }) =>
    Object.entries(TABLE_1).map(([count, published]) => {
      const { results, runs } = seeded(repeats(5), (random) => supportErrors(random, Number(count)));
      const errors = mean(results);
      const target = { target: `≤ ${(published + 1).toFixed(2)}`, met: errors <= published + 1 };
      return { measure: `DAMEX: errors for ${count} faces`, published, ours: errors.toFixed(2), ...target, runs };
    }),

  'damex-detection': ({ repeats, data }) =>
    TABLE_4.flatMap(({ name, file, published, least }) => {
      const set = data(file);
      if (!set) return [];
      const features = splitFeatures(set);
      const { results, runs } = seeded(repeats(5), (random) => detection(random, features));
      const [roc, precision] = ['roc', 'averagePrecision'].map((area) => mean(results.map((result) => result[area])));
      const ours = `${roc.toFixed(3)} / ${precision.toFixed(3)}`;
      const target = least && { target: `ROC ≥ ${least}`, met: roc >= least };
      return { measure: `DAMEX: ROC / PR on ${name}`, published, ours, ...target, runs };
    }),
};
