/**
 * Leaves in a new folder the state of a daemon that was killed with events in its journal after its checkpoint.
 * Run it once for each new stored format, and keep the earlier examples:
 *   node test/faults/embedded/store-example.mjs test/faults/embedded/fixtures/state-v1
 */
import { readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Random } from '../../../dist/extremes/random.js';
import { startDaemon } from '../../support/tailwatch.mjs';

const dir = resolve(process.argv[2]);
const random = new Random(1);
const around = (level) => +(level + random.normal()).toFixed(2);
const send = (key, count, fault = 0) => {
  const event = () => ({ key, flow: around(30 - fault), temp: around(80 + fault) });
  return daemon.post('/v1/events', Array.from({ length: count }, event));
};

const config = { state: { dir }, model: { window: 512 }, incidents: { silentAfter: 'never' } };
const daemon = await startDaemon(config);
await send('pump-0', 700);
await send('pump-0', 5, 25);
await send('pump-1', 20);
await daemon.post('/v1/keys/pump-1/mute', {});
await send('pump-1', 10);
await daemon.kill();
for (const name of readdirSync(dir)) if (name.endsWith('.lock')) rmSync(join(dir, name));
