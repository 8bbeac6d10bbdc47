/** What comparing runs costs: in the daemon, and in a large fleet. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { output } from '../../test/support/child.mjs';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';

/**
 * In flights of each aircraft. Scoring is compiled within the first few, but the fleet stage has only one run in a
 * thousand events to warm up on. That cost comes once in a daemon's life, so it is shown apart.
 */
const PHASES = [
  { skipped: 6, counted: 20, when: 'while the fleet stage is being compiled' },
  { skipped: 40, counted: 60, when: 'from then on', isJudged: true },
];
const MOST_ADDED = 0.1;
const KEYS = 100_000;
const MOST_SECONDS = 60;
const BOUND = { keys: 10_000, boundMb: 16 };

const script = (name) => fileURLToPath(new URL(name, import.meta.url));
const whole = (value) => Math.round(value).toLocaleString('en');
const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

/** Resolves to a function that gives the daemon an order, and resolves to its answer. */
async function startFlying(folder, options) {
  const child = fork(script('flying.mjs'), [folder, JSON.stringify(options)]);
  await once(child, 'message');
  return async (order) => {
    child.send(order);
    return (await once(child, 'message'))[0];
  };
}

/** Two daemons take turns flight by flight, so that the drift in a shared machine's speed falls on both. */
async function daemonRows() {
  const folders = [scratchFolder('runs'), scratchFolder('runs')];
  try {
    const daemons = await Promise.all(
      [true, false].map((enabled, i) => startFlying(folders[i], { fleet: { enabled } })),
    );
    const inTurn = async (order, times = 1) => {
      const answers = [];
      for (let turn = 0; turn < 2 * times; turn++) answers[turn % 2] = await daemons[turn % 2](order);
      return answers;
    };
    const rows = [];
    for (const { skipped, counted, when, isJudged } of PHASES) {
      const [before, after] = [await inTurn('fly', skipped), await inTurn('fly', counted)];
      const [on, off] = after.map(({ seconds }, i) => seconds - before[i].seconds);
      const runs = after[0].runs - before[0].runs;
      rows.push({
        measure: `The daemon's CPU time with ${whole(runs)} runs of 1,000 events, 8 features, ${when}`,
        ours: `${on.toFixed(1)} s: ${(on / off).toFixed(2)} times`,
        baseline: `${off.toFixed(1)} s with fleet.enabled false`,
        ...(isJudged && { target: `≤ ${1 + MOST_ADDED} times`, met: runs > 0 && on / off <= 1 + MOST_ADDED }),
      });
    }
    await inTurn('stop');
    return rows;
  } finally {
    folders.forEach(removeFolder);
  }
}

const fleetDay = async (job) =>
  JSON.parse(await output(process.execPath, [script('fleet-day.mjs'), JSON.stringify(job)]));

async function dayRows(features) {
  const { seconds, scored, bytes, estimate } = await fleetDay({ features, keys: KEYS });
  return [
    {
      measure: `A day's runs of ${whole(KEYS)} keys, ${features} features`,
      ours: `${seconds.toFixed(1)} CPU seconds`,
      target: `≤ ${MOST_SECONDS} s`,
      met: scored === KEYS && seconds <= MOST_SECONDS,
    },
    {
      measure: `The memory of that fleet`,
      ours: megabytes(bytes),
      baseline: `Its own estimate: ${megabytes(estimate)}`,
      target: '≤ the estimate',
      met: bytes <= estimate,
    },
  ];
}

async function boundRows() {
  const { bytes, followed } = await fleetDay({ features: 8, ...BOUND });
  return [
    {
      measure: `The memory of a fleet that is offered ${whole(BOUND.keys)} keys of 8 features, with room for fewer`,
      ours: `${megabytes(bytes)}, following ${whole(followed)}`,
      target: `≤ its bound, ${BOUND.boundMb} MB`,
      met: bytes <= BOUND.boundMb * 2 ** 20,
    },
  ];
}

export const parts = {
  'runs-daemon': daemonRows,
  'runs-day-8': () => dayRows(8),
  'runs-day-38': () => dayRows(38),
  'runs-bound': boundRows,
};
