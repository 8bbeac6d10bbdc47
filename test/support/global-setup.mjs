import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { removeFolder, scratchFolder } from './folders.mjs';
import { startKafka } from './kafka-broker.mjs';
import { LOOPBACK } from './ports.mjs';
import { startRedis } from './redis-server.mjs';
import { CACHED_COMMANDS } from './tools.mjs';

const SERVICES = { '/kafka': startKafka, '/redis': startRedis };

/** Starts each shared service when a test first asks for it (see services.mjs), so that other runs start nothing. */
export default async function setup() {
  const scratch = (process.env.TAILWATCH_TEST_SCRATCH = scratchFolder('test'));
  process.env.PATH += delimiter + CACHED_COMMANDS;
  const started = new Map();
  const desk = createServer(({ url }, response) => {
    if (!Object.hasOwn(SERVICES, url)) return response.writeHead(404).end();
    if (!started.has(url)) started.set(url, SERVICES[url]());
    started.get(url).then(
      (service) => response.end(JSON.stringify(service)),
      (error) => response.writeHead(500).end(error.message),
    );
  });
  await once(desk.listen(0, LOOPBACK), 'listening');
  process.env.TAILWATCH_TEST_SERVICES = `http://${LOOPBACK}:${desk.address().port}`;

  return async function teardown() {
    desk.close();
    await Promise.allSettled([...started.values()].map(async (service) => (await service).stop()));
    const skipped = join(scratch, 'skipped');
    if (existsSync(skipped)) process.stderr.write(readFileSync(skipped));
    removeFolder(scratch);
  };
}
