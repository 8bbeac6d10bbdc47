import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { Site } from './site.js';

const EXAMPLES = fileURLToPath(new URL('fixtures', import.meta.url));

it.each(readdirSync(EXAMPLES))('the stored example %s is restored, replayed and scored on', async (name) => {
  const site = new Site({ model: { window: 512 }, incidents: { silentAfter: 'never' } });
  cpSync(join(EXAMPLES, name), site.dir, { recursive: true });
  const daemon = await site.startInProcess();
  expect(await daemon.logged(/Restored/)).toMatchObject({ keys: 2, from: 725, publishFrom: 735 });
  expect((await daemon.request('/readyz')).body.problems).toEqual([]);
  expect((await daemon.request('/v1/keys/pump-0')).body).toMatchObject({ events: 705, incident: { type: 'anomaly' } });
  expect((await daemon.request('/v1/keys/pump-1')).body).toMatchObject({ events: 30, status: 'warming', muted: true });
  const { body } = await daemon.post('/v1/events', { key: 'pump-0', flow: 5, temp: 105 });
  expect(body.results).toMatchObject([{ id: 'http/0/735', anomaly: true, cluster: { id: 'flow:low+temp:high' } }]);
});
