/** The memory of a key with `model.method: damex`. Its speed is among the peers'. */
import { fileURLToPath } from 'node:url';
import { output } from '../../test/support/child.mjs';

const MOST_KB = 512;
const KEYS = 6;
/** Faults are held back from learning, so they cost most when they begin with the window already full. */
const CASES = [
  { window: 16_384, faulty: 0 },
  { window: 16_384, faulty: 0.03 },
  { window: 65_536, faulty: 0.03 },
];

async function kilobytesEach({ window, faulty }, withoutDonors) {
  const script = fileURLToPath(new URL('workload.mjs', import.meta.url));
  const size = { features: 38, keys: KEYS, window, events: 2.5 * window, stages: 29 };
  const workload = { method: 'damex', ...size, faulty, faultyFrom: Math.round(1.9 * window), withoutDonors };
  return JSON.parse(await output(process.execPath, [script, JSON.stringify(workload)])).bytes / 1024 / KEYS;
}

/** A class keeps copies of a few models for its newcomers, however many keys it has. They are given apart. */
async function memoryRows() {
  const rows = [];
  for (const one of CASES) {
    const [own, all] = [await kilobytesEach(one, true), await kilobytesEach(one, false)];
    const faults = one.faulty ? `, then ${100 * one.faulty}% faults` : '';
    rows.push({
      measure: `Peak memory per key, 38 features, method damex, a full window of ${one.window}${faults}`,
      ours: `${Math.round(own)} KB`,
      baseline: `with the class's donors shared among ${KEYS} keys: ${Math.round(all)} KB`,
      target: `≤ ${MOST_KB} KB`,
      met: own <= MOST_KB,
    });
  }
  return rows;
}

export const parts = { 'memory-damex': memoryRows };
