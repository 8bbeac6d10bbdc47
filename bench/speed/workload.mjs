// Runs one workload in a fresh process, and prints its CPU seconds and the most memory that the detector held.
// Usage: node workload.mjs '{"features": 8, "keys": 1, "events": 1000, "window": 16384}'
// It may also name a `method`, a share of `faulty` records from the row `faultyFrom` on, `stages` and `withoutDonors`.
import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { indices } from '../../dist/extremes/table.js';
import { timed } from '../lib/measures.mjs';
import { liveBytes } from '../lib/memory.mjs';
import { feeder } from './feed.mjs';
import { scatterFaults, simulateTelemetry } from './telemetry.mjs';

/** Enough to compile the hot code, in values rather than events so that wide events do not take long. */
const WARM_UP_VALUES = 1_000_000;

const { features, keys, events, window, ...options } = JSON.parse(process.argv[2]);
// Memory is read after each stage, since it rises and falls with the kinds that are kept.
const { stages = 7, method, faulty, faultyFrom = 0, withoutDonors } = options;
const warmUpEvents = Math.ceil(WARM_UP_VALUES / features);
const { table } = simulateTelemetry(Math.max(events, warmUpEvents), features);
if (faulty) {
  const values = table.values.subarray(faultyFrom * features);
  scatterFaults({ rows: table.rows - faultyFrom, columns: features, values }, faulty);
}
const feed = feeder(table);
const newDetector = () => new InlineDetector({ model: { window, method } });

function send(detector, names, from, to) {
  for (let row = from; row < to; row++) for (const name of names) feed(detector, name, row);
}

async function measure() {
  const detector = newDetector();
  if (withoutDonors) detector.commons.donors.offer = () => {};
  const names = indices(keys).map((key) => `machine-${key}`);
  let [seconds, peak] = [0, 0];
  for (const stage of indices(stages)) {
    const [from, to] = [stage, stage + 1].map((edge) => Math.round((events * edge) / stages));
    seconds += timed(() => send(detector, names, from, to));
    peak = Math.max(peak, await liveBytes());
  }
  // Also keeps the detector alive through the last reading.
  if (detector.streams.size !== keys) throw new Error('The detector lost a key.');
  return { seconds, peak };
}

send(newDetector(), ['warm-up'], 0, warmUpEvents);
const { seconds, peak } = await measure();
// Against what is left once the detector is gone, which leaves out the code that was compiled meanwhile.
console.log(JSON.stringify({ seconds, bytes: peak - (await liveBytes()) }));
