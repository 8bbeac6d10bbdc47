/** The memory of a key with `model.method: damex`. Its speed is among the peers'. */
import { fileURLToPath } from 'node:url';
import { output } from '../../test/support/child.mjs';

const MOST_KB = 512;
const WINDOW = 16_384;
const WORKLOAD = { method: 'damex', features: 38, keys: 6, window: WINDOW, events: 2.5 * WINDOW };

async function kilobytesOf(workload) {
  const script = fileURLToPath(new URL('workload.mjs', import.meta.url));
  return (
    JSON.parse(await output(process.execPath, [script, JSON.stringify({ ...WORKLOAD, ...workload })])).bytes / 1024
  );
}

/** A class keeps copies of a few models for its newcomers, however many keys it has. They are given apart. */
async function memoryRows() {
  const { keys } = WORKLOAD;
  const rows = [];
  for (const faulty of [0, 0.03]) {
    const [own, all] = [await kilobytesOf({ faulty, withoutDonors: true }), await kilobytesOf({ faulty })];
    rows.push({
      measure: `Peak memory per key, 38 features, method damex${faulty ? `, ${100 * faulty}% more faults` : ''}`,
      ours: `${Math.round(own / keys)} KB, and ${Math.round(all - own)} KB for the class's donors`,
      baseline: `with the donors shared among these ${keys} keys: ${Math.round(all / keys)} KB`,
      target: `≤ ${MOST_KB} KB`,
      met: own / keys <= MOST_KB,
    });
  }
  return rows;
}

export const parts = { 'memory-damex': memoryRows };
