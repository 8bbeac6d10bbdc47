/**
 * Stores what this build writes for the story: by the library, in a folder and in Redis, under each scope.
 * Run it once for each new stored format, and keep the earlier examples:
 *   node test/upgrade/store-examples.mjs test/upgrade/fixtures/vN
 */
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Redis } from 'ioredis';
import { Detector } from '../../dist/index.js';
import { startRedis } from '../support/redis-server.mjs';
import { startDaemon } from '../support/tailwatch.mjs';
import { SCOPES, SETTINGS, tell } from './story.mjs';

for (const scope of SCOPES) {
  const folder = resolve(process.argv[2], scope);
  const settings = { ...SETTINGS, model: { ...SETTINGS.model, scope } };
  mkdirSync(folder, { recursive: true });
  await storeLibrary(join(folder, 'library.saved'), settings);
  await runDaemon(join(folder, 'folder'), settings);
  await storeRedis(folder, settings);
}

async function storeLibrary(file, settings) {
  const detector = new Detector(settings);
  await tell({
    send: (events) => events.forEach((event) => detector.score(event)),
    command: (key, command) => detector.command(key, command),
  });
  writeFileSync(file, detector.save(), { flag: 'wx' });
}

async function runDaemon(dir, settings) {
  const daemon = await startDaemon({ ...settings, state: { dir }, refit: { schedule: 'never' } });
  const check = ({ status, body }) => {
    if (status !== 200) throw new Error(JSON.stringify(body));
  };
  const put = (path, body) =>
    daemon.request(path, {
      method: 'PUT',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  await tell({
    send: async (events) => check(await daemon.post('/v1/events', events)),
    command: async (key, { type, cluster, name }) =>
      check(
        await (cluster
          ? put(`/v1/clusters/${encodeURIComponent(cluster)}/name`, { name })
          : daemon.post(`/v1/keys/${key}/${type}`, {})),
      ),
  });
  await daemon.stop();
  for (const name of readdirSync(dir)) if (name.endsWith('.lock')) rmSync(join(dir, name));
}

/** Each Redis key as `DUMP` gives it, beside the journal that the checkpoint belongs to. */
async function storeRedis(folder, settings) {
  const server = await startRedis();
  await runDaemon(join(folder, 'redis-journal'), { ...settings, redis: { url: server.url } });
  const client = new Redis(server.url);
  const dumps = [];
  for (const key of (await client.keys('*')).sort())
    dumps.push([key, (await client.dumpBuffer(key)).toString('base64')]);
  writeFileSync(join(folder, 'redis.json'), `${JSON.stringify(dumps)}\n`, { flag: 'wx' });
  client.disconnect();
  await server.stop();
}
