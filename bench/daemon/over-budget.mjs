/** Keys that come in turn and need twice the memory budget, from Kafka with Redis, beside an earlier release. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/lib/project.mjs';
import { MB, healthyPayload } from '../lib/daemon.mjs';
import { SECOND_RELEASE, built } from './releases.mjs';
import { ratesInTurn, withServices, workOff } from './services.mjs';

const KEYS = 1500;
/** The events of each turn, which take either side a few seconds. */
const BACKLOG = { ours: 40 * KEYS, theirs: 2 * KEYS };
const LEAST_RATIO = 10;

export async function overBudget() {
  const release = await built(SECOND_RELEASE);
  return withServices(async (services) => {
    const sides = [await start(services, 'ours', root), await start(services, 'theirs', release)];
    const [ours, theirs] = await ratesInTurn(services, sides, { warmUp: 1, turns: 3 });
    await Promise.all(sides.map(({ child }) => child.stop()));
    const row = (unit, figure) => ({
      measure: `${KEYS} keys in turn, with half the memory that they need: events per ${unit}`,
      ours: `${Math.round(ours[figure])} (${(ours[figure] / theirs[figure]).toFixed(1)} times)`,
      baseline: `${SECOND_RELEASE}: ${Math.round(theirs[figure])}`,
      target: `${LEAST_RATIO} times`,
      met: ours[figure] >= LEAST_RATIO * theirs[figure],
    });
    return [row('second', 'perSecond'), row('CPU second', 'perCpuSecond')];
  });
}

/** Each release stores the keys in its own format, and says itself how much memory they need. */
async function start(services, name, folder) {
  const from = (path) => import(pathToFileURL(join(folder, path)));
  const [{ storeFleet }, { startDaemon }] = [
    await from('bench/daemon/fleet.mjs'),
    await from('test/support/tailwatch.mjs'),
  ];
  const [input, output] = [`${name}.in`, `${name}.out`];
  await Promise.all([services.create(input, 1), services.create(output, 1)]);
  const config = { ...services.daemonConfig(input, output), incidents: { silentAfter: 'never' } };
  config.kafka.sessionTimeout = '5m';
  // A key that has had a short window's worth of events is as large as any, and quicker to make.
  await storeFleet({ ...config, model: { window: 2048 } }, `${input}/0`, KEYS);

  let sent = 0;
  const next = () => ({ key: `key-${sent++ % KEYS}`, value: healthyPayload() });
  const roomy = await startDaemon(config);
  await workOff(services, { child: roomy, input, output }, 2 * KEYS, next);
  const memoryMb = (await roomy.metric('tailwatch_state_bytes')) / MB / 2;
  await roomy.stop();
  return { child: await startDaemon({ ...config, state: { memoryMb } }), input, output, count: BACKLOG[name], next };
}
