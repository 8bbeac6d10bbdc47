import {
  estimateSupport,
  randomFaces,
  rankTransform,
  simulateLogistic,
  stabilityCurve,
} from '../../dist/extremes/index.js';
import { rowOf } from '../../dist/extremes/table.js';
import { splitFeatures } from '../lib/data.mjs';
import { mean } from '../lib/measures.mjs';
import { recovery, seeded } from './trials.mjs';

/** Chiapino and Sabourin, Table 2: the mean errors for each number of groups. */
const TABLE_2 = {
  40: { clef: 1.2, apriori: 6.4, damex: 72.2 },
  50: { clef: 3.5, apriori: 10.9, damex: 91 },
  60: { clef: 6.3, apriori: 14.6, damex: 112.4 },
  70: { clef: 10.1, apriori: 25.8, damex: 134 },
};

/** The thesis, Table 4.1 at n = 100,000 and k = 300: of 80 groups, those recovered, and the false ones. */
const TABLE_4_1 = [
  { method: 'clef', published: '75.2 (7.7)' },
  { method: 'clef-asymptotic', published: '73.2 (15.1)' },
  { method: 'clef-peng', published: '79.9 (0.1)', least: 79 },
  { method: 'clef-hill', published: '77.0 (6.1)', least: 76 },
];

function noisySample(random, count) {
  const faces = randomFaces(random, { columns: 100, count, maxShared: 2 });
  return {
    faces,
    sample: rankTransform(simulateLogistic(random, { rows: 100_000, columns: 100, faces, noisy: true })),
  };
}

function errorRows({ repeats }) {
  return Object.entries(TABLE_2).flatMap(([count, published]) => {
    const methods = Object.keys(published);
    const { results, runs } = seeded(repeats(5), (random) => {
      const { faces, sample } = noisySample(random, Number(count));
      // A column that is in no group is rightly a face of its own to DAMEX, and no error.
      const groupsOf = (method) => estimateSupport(method, sample).groups.filter(({ members }) => members.length > 1);
      return methods.map((method) => recovery(groupsOf(method), faces).errors);
    });
    const errors = methods.map((_, i) => mean(results.map((result) => result[i])));
    return {
      measure: `CLEF / Apriori / DAMEX: errors for ${count} noisy groups`,
      published: Object.values(published).join(' / '),
      ours: errors.map((value) => value.toFixed(1)).join(' / '),
      target: `CLEF ≤ ${published.clef}`,
      met: errors[0] <= published.clef,
      runs,
    };
  });
}

function testRows({ repeats }) {
  const { results, runs } = seeded(repeats(10), (random) => {
    const { faces, sample } = noisySample(random, 80);
    return TABLE_4_1.map(({ method }) => {
      const { groups } = estimateSupport(method, sample, { k: 300 });
      const { recovered } = recovery(groups, faces);
      return { recovered, wrong: groups.length - recovered };
    });
  });
  return TABLE_4_1.map(({ method, published, least }, i) => {
    const [recovered, wrong] = ['recovered', 'wrong'].map((field) => mean(results.map((result) => result[i][field])));
    const ours = `${recovered.toFixed(1)} (${wrong.toFixed(1)})`;
    const target = least && { target: `≥ ${least}`, met: recovered >= least };
    return { measure: `\`${method}\`: groups recovered of 80 (false groups)`, published, ours, ...target, runs };
  });
}

function stabilityRows() {
  const levels = [25, 50, 100, 200, 400, 800, 1600];
  const { results, runs } = seeded(1, (random) => stabilityCurve('clef', noisySample(random, 40).sample, levels));
  const ours = results[0].map(({ groups, meanSize }) => `${groups} (${meanSize.toFixed(1)})`).join(', ');
  const measure = `CLEF: groups (mean size) of 40 true ones at k = ${levels.join(', ')}`;
  return [{ measure, published: 'a wide level region', ours, runs }];
}

/** On a tree, a set of nodes is connected when it holds one edge fewer than it has nodes. */
function isConnected(gauges, edges) {
  return edges.filter((edge) => edge.every((gauge) => gauges.includes(gauge))).length === gauges.length - 1;
}

function danubeRows({ data }) {
  const [floods, river] = [data('tables/danube.csv.gz'), data('tables/danube-flow-edges.csv')];
  if (!floods || !river) return [];
  const edges = Array.from({ length: river.table.rows }, (_, i) =>
    [...rowOf(river.table, i)].map((gauge) => gauge - 1),
  );
  return [undefined, 0.3, 0.5].map((minKappa) => {
    const { groups } = estimateSupport('clef', splitFeatures(floods).table, { minKappa });
    const connected = groups.filter(({ members }) => isConnected(members, edges)).length;
    const size = mean(groups.map(({ members }) => members.length)).toFixed(1);
    const measure = `CLEF on the Danube, ${minKappa ? `κ > ${minKappa}` : 'defaults'}: groups connected on the river`;
    return { measure, ours: `${connected} of ${groups.length}, mean size ${size}` };
  });
}

export const experiments = {
  'clef-errors': errorRows,
  'clef-tests': testRows,
  'clef-stability': stabilityRows,
  'clef-danube': danubeRows,
};
