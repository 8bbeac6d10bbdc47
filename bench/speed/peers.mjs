/**
 * Every detector scores and then learns the same rows, in a process of its own. It is given a file of doubles, the
 * number of columns and a file for its scores, and prints the CPU seconds of that work alone, after any warm-up.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { columnOf, indices } from '../../dist/extremes/table.js';
import { output } from '../../test/support/child.mjs';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { readDataTable, splitFeatures } from '../lib/data.mjs';
import { mean, rankingQuality, variance } from '../lib/measures.mjs';
import { installForest, installPython } from './peers/install.mjs';
import { simulateTelemetry } from './telemetry.mjs';

/** About as long as a server of SMD. */
const ROWS = 50_000;
/** A shared machine's speed drifts, so a target is judged by the median of so many pairs of runs, taken in turn. */
const PAIRS = 5;

const script = (name) => fileURLToPath(new URL(`peers/${name}`, import.meta.url));
const python = (name) => async () => [await installPython(name), script('python_peers.py'), name];

const tailwatch = (options) => ({
  command: () => [process.execPath, script('tailwatch.mjs'), JSON.stringify(options)],
});
const forest = (thresholded) => async () => [
  ...['java', `-Dthresholded=${thresholded}`, '-cp', await installForest()],
  script('RandomCutForestPeer.java'),
];

/** `times` is by the number of features. */
const PEERS = [
  { name: 'Random Cut Forest', times: { 38: 22 }, command: forest(false) },
  { name: 'Random Cut Forest as OpenSearch runs it', command: forest(true) },
  { name: 'River HalfSpaceTrees', times: { 38: 2 }, command: python('river') },
  { name: 'PySAD LODA', times: { 100: 2 }, command: python('pysad') },
];

/** By the first half of the rows, which is not judged. Two of the peers would otherwise depend on the units. */
function standardised(table) {
  const history = indices(table.columns).map((j) => [...columnOf(table, j).subarray(0, table.rows >> 1)]);
  const [centres, spreads] = [history.map(mean), history.map((values) => Math.sqrt(variance(values)) || 1)];
  return table.values.map((value, at) => (value - centres[at % table.columns]) / spreads[at % table.columns]);
}

async function measure(detector, folder, { table, labels }) {
  const [command, ...args] = await detector.command();
  const [input, scoresFile] = [join(folder, 'rows'), join(folder, 'scores')];
  // Idle threads of a numeric library would count as CPU time.
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const seconds = Number(await output(command, [...args, input, `${table.columns}`, scoresFile], { env }));
  const scores = new Float64Array(new Uint8Array(readFileSync(scoresFile)).buffer);
  const judged = table.rows >> 1;
  const { averagePrecision } = rankingQuality(scores.subarray(judged), labels.slice(judged));
  const rate = table.rows / seconds;
  return { rate, text: `${Math.round(rate).toLocaleString('en')} (AP ${averagePrecision.toFixed(2)})` };
}

/** From the least ratio to the greatest. */
async function measurePairs(count, options, peer, folder, data) {
  const pairs = [];
  while (pairs.length < count) {
    const [ours, theirs] = [await measure(tailwatch(options), folder, data), await measure(peer, folder, data)];
    pairs.push({ ours, theirs, ratio: ours.rate / theirs.rate });
  }
  return pairs.sort((a, b) => a.ratio - b.ratio);
}

async function compare(title, data, peers = PEERS, options = {}) {
  const folder = scratchFolder('peers');
  try {
    writeFileSync(join(folder, 'rows'), standardised(data.table));
    const rows = [];
    for (const peer of peers) {
      const times = peer.times?.[data.table.columns];
      const pairs = await measurePairs(times ? PAIRS : 1, options, peer, folder, data);
      const { ours, theirs, ratio } = pairs[pairs.length >> 1];
      const range = times ? ` (${pairs[0].ratio.toFixed(1)} to ${pairs.at(-1).ratio.toFixed(1)})` : '';
      rows.push({
        measure: `Events per CPU second, ${title}, against ${peer.name}`,
        ours: `${ours.text}: ${ratio.toFixed(1)} times${range}`,
        baseline: theirs.text,
        ...(times && { target: `≥ ${times} times`, met: ratio >= times }),
      });
    }
    return rows;
  } finally {
    removeFolder(folder);
  }
}

const simulated = (columns) => () => compare(`${columns} features`, simulateTelemetry(ROWS, columns));

function damex() {
  const peers = [{ ...PEERS[0], times: { 38: 10 } }];
  return compare('38 features, method damex', simulateTelemetry(ROWS, 38), peers, { model: { method: 'damex' } });
}

function servers() {
  const data = readDataTable('smd/machine-1-2.csv.gz');
  return data ? compare('SMD machine-1-2', splitFeatures(data)) : [];
}

export const parts = {
  'peers-8': simulated(8),
  'peers-38': simulated(38),
  'peers-100': simulated(100),
  'peers-smd': servers,
  'peers-damex': damex,
};
