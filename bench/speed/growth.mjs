import { fileURLToPath } from 'node:url';
import { output } from '../../test/support/child.mjs';

const WINDOW = 16_384;
/** Ten times, with a fifth more for the noise of measurement. */
const LINEAR = 12;

/** `events` are for each key. */
async function run(workload) {
  const script = fileURLToPath(new URL('workload.mjs', import.meta.url));
  const job = JSON.stringify({ features: 8, keys: 1, window: WINDOW, ...workload });
  return JSON.parse(await output(process.execPath, [script, job]));
}

const whole = (value) => Math.round(value).toLocaleString('en');
const kilobytes = (bytes) => `${whole(bytes / 1024)} KB`;

/** Enough keys that what they share, such as buffers, adds little to each. */
const MEMORY = [
  { features: 8, keys: 20, window: WINDOW, most: 128 },
  { features: 8, keys: 16, window: 10 * WINDOW, most: 128 },
  { features: 38, keys: 10, window: WINDOW, most: 512 },
  { features: 38, keys: 3, window: 10 * WINDOW, most: 512 },
];

/** A class keeps copies of a few models for its newcomers, however many keys it has. They are given apart. */
async function memoryRows() {
  const rows = [];
  for (const { features, keys, window, most } of MEMORY) {
    const workload = { features, keys, window, events: 1.25 * window };
    const [{ bytes }, { bytes: all }] = [await run({ ...workload, withoutDonors: true }), await run(workload)];
    rows.push({
      measure: `Peak memory per key, ${features} features, window ${whole(window)}`,
      ours: `${kilobytes(bytes / keys)}, and ${kilobytes(all - bytes)} for the class's donors`,
      baseline: `with the donors shared among these ${keys} keys: ${kilobytes(all / keys)}`,
      target: `≤ ${most} KB`,
      met: bytes / keys <= most * 1024,
    });
  }
  return rows;
}

const TENFOLD = [
  { of: 'events', base: { keys: 4, events: 25_000 } },
  { of: 'keys', base: { keys: 40, events: 2000 } },
  { of: 'window', base: { keys: 4, events: 180_000, window: WINDOW } },
];

async function tenfoldRows() {
  const rows = [];
  for (const { of, base } of TENFOLD) {
    const [small, large] = [await run(base), await run({ ...base, [of]: 10 * base[of] })];
    const [time, memory] = [large.seconds / small.seconds, large.bytes / small.bytes];
    rows.push({
      measure: `Ten times the ${of}, from ${whole(base[of])}, at 8 features`,
      ours: `${time.toFixed(1)} times the time, ${memory.toFixed(1)} times the memory`,
      baseline: `${small.seconds.toFixed(2)} s, ${kilobytes(small.bytes)}`,
      target: 'linear',
      met: Math.max(time, memory) <= LINEAR,
    });
  }
  return rows;
}

async function featureRows() {
  const rows = [];
  for (const [features, keys] of [
    [10, 10],
    [100, 2],
    [300, 1],
    [1000, 1],
  ]) {
    const { seconds, bytes } = await run({ features, keys, events: 20_000 });
    const ours = `${whole((keys * 20_000) / seconds)} events per CPU second, ${kilobytes(bytes / keys)} per key`;
    rows.push({ measure: `${whole(features)} features`, ours });
  }
  return rows;
}

const BUDGET_MB = 64;
const CHANGING = {
  steady: '150 keys with 38 features',
  growing: '150 keys that grow from 8 features to 38',
  renamed: 'one key with 8 steady features and 5,000 that come and go',
};

/** The target is the sizing rule of docs/operations.md. */
async function changingRows() {
  const script = fileURLToPath(new URL('changing.mjs', import.meta.url));
  const most = 2 * BUDGET_MB + 400;
  const rows = [];
  for (const [name, what] of Object.entries(CHANGING)) {
    const { peak, state, rate } = JSON.parse(await output(process.execPath, [script, name, `${BUDGET_MB}`]));
    rows.push({
      measure: `Peak resident memory with a budget of ${BUDGET_MB} MB: ${what}`,
      ours: `${whole(peak / 2 ** 20)} MB, with ${kilobytes(state)} of state; ${whole(rate)} events per CPU second`,
      target: `≤ ${most} MB`,
      met: peak <= most * 2 ** 20,
    });
  }
  return rows;
}

export const parts = {
  'growth-changing': changingRows,
  memory: memoryRows,
  'growth-tenfold': tenfoldRows,
  'growth-features': featureRows,
};
