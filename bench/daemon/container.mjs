/**
 * Many young keys within the chart's default of 2Gi. No container is made. The daemon gets the heap that Node gives
 * such a container and is told of its limit, and its peak memory is held against that.
 */
import { readFileSync } from 'node:fs';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { startDaemon } from '../../test/support/tailwatch.mjs';
import { MB, healthyPayload } from '../lib/daemon.mjs';
import { cpuSecondsOf, reach, withServices } from './services.mjs';

const LIMIT = 2048 * MB;
const BATCH = 2000;
const nodeArgs = [
  `--max-old-space-size=${LIMIT / 2 / MB}`,
  `--import=data:text/javascript,process.constrainedMemory = () => ${LIMIT}`,
];

/** With a state folder. */
export async function overHttp(keys, rounds) {
  const cwd = scratchFolder('container');
  const daemon = await startDaemon({}, { cwd, nodeArgs });
  for (const events of batches(keys, rounds)) {
    const lines = events.map((event) => JSON.stringify(event)).join('\n');
    const { status, body } = await daemon.request('/v1/events', { method: 'POST', body: lines });
    if (status >= 500) throw new Error(`The daemon answered ${status}: ${JSON.stringify(body)}`);
  }
  const row = await finish(daemon, `${keys} keys of ${rounds} events over HTTP`);
  removeFolder(cwd);
  return [row];
}

/** As a backlog, with Redis. */
export const fromKafka = (keys, rounds) =>
  withServices(async (services) => {
    const [input, scores] = ['fleet', 'scores'];
    for (const topic of [input, scores]) await services.create(topic);
    for (const events of batches(keys, rounds)) {
      const messages = events.map((event) => ({ key: event.key, value: JSON.stringify(event) }));
      await services.producer.send({ topic: input, messages });
    }
    const daemon = await startDaemon(services.daemonConfig(input, scores), { nodeArgs });
    await reach(services, daemon, scores, keys * rounds);
    return [await finish(daemon, `${keys} keys of ${rounds} events from Kafka`)];
  });

function* batches(keys, rounds) {
  for (let sent = 0; sent < keys * rounds; sent += BATCH) {
    yield Array.from({ length: BATCH }, (_, i) => ({
      key: `key-${(sent + i) % keys}`,
      ...JSON.parse(healthyPayload()),
    }));
  }
}

async function finish(daemon, what) {
  const peak = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.pid}/status`, 'utf8'))[1]);
  const resident = await daemon.metric('tailwatch_resident_keys');
  const [refused, cpu] = [await daemon.metric('tailwatch_dead_letters_total'), cpuSecondsOf(daemon)];
  await daemon.stop();
  return {
    measure: `Peak memory with ${what}, in 2Gi`,
    ours: `${Math.round(peak / MB)} MB; ${resident} keys in memory, ${refused} events refused, ${Math.round(cpu)} CPU s`,
    target: '2 GB',
    met: peak <= LIMIT,
  };
}
