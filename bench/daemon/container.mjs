/**
 * Many young keys on the chart's defaults: HTTP, a state folder and 2Gi. No container is made. The daemon gets the heap
 * that Node gives such a container and is told of its limit, and its peak memory is held against that.
 */
import { readFileSync } from 'node:fs';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { startDaemon } from '../../test/support/tailwatch.mjs';
import { MB, healthyPayload } from '../lib/daemon.mjs';
import { cpuSecondsOf } from './services.mjs';

const LIMIT = 2048 * MB;
const REQUEST = 2000;
const nodeArgs = [
  `--max-old-space-size=${LIMIT / 2 / MB}`,
  `--import=data:text/javascript,process.constrainedMemory = () => ${LIMIT}`,
];

export async function youngKeys() {
  return [await run(100_000, 5), await run(400_000, 1)];
}

async function run(keys, rounds) {
  const cwd = scratchFolder('container');
  const daemon = await startDaemon({}, { cwd, nodeArgs });
  let refused = 0;
  for (let sent = 0; sent < keys * rounds; sent += REQUEST) {
    const events = Array.from({ length: REQUEST }, (_, i) => ({
      key: `key-${(sent + i) % keys}`,
      ...JSON.parse(healthyPayload()),
    }));
    const { status, body } = await daemon.request('/v1/events', {
      method: 'POST',
      body: events.map((event) => JSON.stringify(event)).join('\n'),
    });
    if (status >= 500) throw new Error(`The daemon answered ${status}: ${JSON.stringify(body)}`);
    refused += body.rejected?.length ?? 0;
  }
  const peak = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.pid}/status`, 'utf8'))[1]);
  const [resident, cpu] = [await daemon.metric('tailwatch_resident_keys'), cpuSecondsOf(daemon)];
  await daemon.stop();
  removeFolder(cwd);
  return {
    measure: `Peak memory with ${keys} keys of ${rounds} events, in 2Gi`,
    ours: `${Math.round(peak / MB)} MB; ${resident} keys in memory, ${refused} events refused, ${Math.round(cpu)} CPU s`,
    target: '2 GB',
    met: peak <= LIMIT,
  };
}
