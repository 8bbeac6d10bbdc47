/** 10,000 keys in turn against one key, all with full windows, from Kafka to Kafka with the state in Redis. */
import { readFileSync } from 'node:fs';
import { startDaemon } from '../../test/support/tailwatch.mjs';
import { MB, healthyPayload } from '../lib/daemon.mjs';
import { FIRST_RELEASE, firstReleaseKeys } from './releases.mjs';
import { storeFleet } from './fleet.mjs';
import { cpuSecondsOf, withServices, workOff } from './services.mjs';

const KEYS = 10_000;
/** About a minute's worth, which by default is the time between two checkpoints. */
const EVENTS = 1_000_000;
const SINGLE_KEY_EVENTS = 300_000;

const megabytes = (bytes) => `${Math.round(bytes / MB)} MB`;

export async function manyKeys() {
  const [many, one] = await withServices(async (services) => [
    await run(services, KEYS, EVENTS),
    await run(services, 1, SINGLE_KEY_EVENTS),
  ]);
  const release = await firstReleaseKeys();
  const againstRelease = (measure, figure) => ({
    measure,
    ours: `${many[figure].toFixed(1)} (${(many[figure] / release[figure]).toFixed(2)} times)`,
    baseline: `${FIRST_RELEASE}: ${release[figure].toFixed(1)}`,
    target: 'a third',
    met: many[figure] <= release[figure] / 3,
  });
  const ratio = many.rate / one.rate;
  return [
    {
      measure: `Events per CPU second with ${KEYS} active keys, a checkpoint included`,
      ours: `${Math.round(many.rate)} (${ratio.toFixed(2)} times)`,
      baseline: `one key: ${Math.round(one.rate)}`,
      target: '0.6 times',
      met: ratio >= 0.6,
    },
    {
      measure: `Peak memory of the process, with ${many.resident} keys in it`,
      ours: `${megabytes(many.peak)}, of which state ${megabytes(many.state)}`,
      target: '2 GB',
      met: many.peak <= 2048 * MB,
    },
    againstRelease(`CPU seconds for a checkpoint of them all, of ${megabytes(many.written)}`, 'checkpoint'),
    againstRelease('CPU seconds to start and restore them all', 'restore'),
  ];
}

async function run(services, keys, events) {
  const [input, output] = [`keys-${keys}.in`, `keys-${keys}.out`];
  await Promise.all([services.create(input, 1), services.create(output, 1)]);
  // The one checkpoint is brought about by a command, so that a slow machine does not get more of them.
  const quiet = { state: { checkpointEvery: '1d' }, incidents: { silentAfter: 'never' } };
  const config = { ...services.daemonConfig(input, output), ...quiet };
  config.kafka.sessionTimeout = '5m';
  await storeFleet(config, `${input}/0`, keys);
  const daemon = await startDaemon(config);
  const restore = cpuSecondsOf(daemon);

  let sent = 0;
  const next = () => ({ key: `key-${sent++ % keys}`, value: healthyPayload() });
  const score = (count) => workOff(services, { child: daemon, input, output }, count, next);
  // The first tenth warms up the compiler.
  await score(events / 10);
  const { cpu } = await score(events);
  const { seconds: checkpoint, written } = await checkpointNow(daemon);

  const peak = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.pid}/status`, 'utf8'))[1]);
  const [state, resident] = [
    await daemon.metric('tailwatch_state_bytes'),
    await daemon.metric('tailwatch_resident_keys'),
  ];
  await daemon.stop();
  return { rate: events / (cpu + checkpoint), restore, checkpoint, written, peak, state, resident };
}

async function checkpointNow(daemon) {
  const total = () => daemon.metric('tailwatch_checkpoint_bytes_total');
  const [bytes, cpu] = [await total(), cpuSecondsOf(daemon)];
  await daemon.post('/v1/keys/key-0/unmute', {});
  await daemon.until('the checkpoint', async () => (await total()) > bytes, { interval: 2000 });
  return { seconds: cpuSecondsOf(daemon) - cpu, written: (await total()) - bytes };
}
