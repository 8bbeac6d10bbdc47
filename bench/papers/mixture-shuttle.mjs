import {
  estimateSupport,
  fitMixture,
  likeliestKinds,
  Random,
  rankTransform,
  spectralClusters,
  tableFromRows,
} from '../../dist/extremes/index.js';
import { kMeans } from '../../dist/extremes/similarity/k-means.js';
import { columnOf, indices, rowOf, selectRows } from '../../dist/extremes/table.js';
import { splitFeatures } from '../lib/data.mjs';
import { sum } from '../lib/measures.mjs';
import { purity } from '../lib/purity.mjs';

/** Table 4 of Chiapino et al. (2019). */
const PUBLISHED = [
  { size: 100, mixture: 0.85, kMeans: 0.8, spectral: 0.8 },
  { size: 200, mixture: 0.84, kMeans: 0.78, spectral: 0.81 },
  { size: 300, mixture: 0.82, kMeans: 0.75, spectral: 0.82 },
  { size: 400, mixture: 0.82, kMeans: 0.73, spectral: 0.77 },
  { size: 500, mixture: 0.8, kMeans: 0.72, spectral: 0.78 },
];
const NEIGHBOURS = 10;

/** As in the paper: without the commonest class, ranked, and in descending order of the sum-norm. */
function rareRecords(file) {
  const classes = columnOf(file.table, file.names.indexOf('class'));
  const rare = indices(classes.length).filter((row) => classes[row] !== 1);
  const sample = rankTransform(selectRows(splitFeatures(file).table, rare));
  const radii = rare.map((_, i) => sum(rowOf(sample.pareto, i)));
  const order = indices(rare.length).sort((a, b) => radii[b] - radii[a]);
  return { sample, order, radii, classes: rare.map((row) => classes[row]) };
}

/** Each point's nearest neighbours, as a table whose similarity graph joins points that share some. */
function neighbourhoods(points) {
  return tableFromRows(
    points.map((point) => {
      const distances = points.map((other) => Math.hypot(...point.map((value, j) => value - other[j])));
      const furthest = distances.toSorted((a, b) => a - b)[NEIGHBOURS];
      return distances.map((distance) => Number(distance <= furthest));
    }),
  );
}

function purities({ sample, order, radii, classes }, size) {
  const rows = order.slice(0, size);
  const extremes = selectRows(sample.pareto, rows);
  // DAMEX gets the mixture's threshold, and chooses the rest itself.
  const { groups } = estimateSupport('damex', sample, { k: Math.round(sample.n / radii[rows.at(-1)]) });
  const { memberships } = fitMixture(
    extremes,
    groups.map(({ members }) => members),
  );
  const clusters = new Set(likeliestKinds(memberships)).size;
  // Distances on the Pareto scale are ruled by the few largest rows, so the baselines get logarithms.
  const points = rows.map((_, i) => Array.from(rowOf(extremes, i), Math.log));
  const purityOf = (labels) =>
    purity(
      labels,
      rows.map((row) => classes[row]),
    );
  return {
    clusters,
    mixture: purityOf(spectralClusters(memberships, clusters)),
    kMeans: purityOf(kMeans(points, clusters, new Random(1))),
    spectral: purityOf(spectralClusters(neighbourhoods(points), clusters)),
  };
}

const listed = ({ mixture, kMeans, spectral }) =>
  `${mixture.toFixed(2)} (${kMeans.toFixed(2)}, ${spectral.toFixed(2)})`;

function shuttleRows({ data }) {
  const file = data('shuttle/shuttle.csv.gz');
  if (!file) return [];
  const records = rareRecords(file);
  return PUBLISHED.map((published) => {
    const ours = purities(records, published.size);
    return {
      measure: `Shuttle, ${published.size} extremes: purity of the mixture (k-means, plain spectral)`,
      published: listed(published),
      ours: `${listed(ours)}, ${ours.clusters} clusters`,
      target: `≥ ${published.mixture}`,
      met: ours.mixture >= published.mixture,
      runs: 'seed 1',
    };
  });
}

export const experiments = { 'mixture-shuttle': shuttleRows };
