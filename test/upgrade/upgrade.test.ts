import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { Detector } from '../../src/index.js';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { ownRedis } from '../support/own-redis.mjs';
import { startDaemon } from '../support/tailwatch.mjs';
import { LEAK, pumps, SCOPES, SETTINGS, WEAR } from './story.mjs';

const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));
const EXAMPLES = readdirSync(FIXTURES).flatMap((version) => SCOPES.map((scope) => [version, scope]));

const alerts = (results) => results.filter(({ anomaly }) => anomaly).length;

/** Takes the story up where it was stored. */
async function expectWhole({ send, summary }, scope) {
  const events = pumps(2);
  const { incident } = await summary('worn');
  expect(incident).toMatchObject({ type: 'anomaly', events: 10, cluster: LEAK });
  expect(await summary('parked')).toMatchObject({ status: 'scored', events: 600, muted: true, frozen: true });
  expect(await summary('young')).toMatchObject({ events: 100, status: scope === 'key' ? 'warming' : 'scored' });

  const faulty = await send(events('worn', 5, { flow: WEAR, temp: 15 }));
  expect(faulty).toMatchObject(Array(5).fill({ anomaly: true, cluster: { ...LEAK, known: true } }));
  expect(faulty[0].contributors[0]).toMatchObject({ feature: 'temp', expected: expect.closeTo(70, 0) });
  expect((await summary('worn')).incident).toMatchObject({ id: incident.id, events: 15 });

  // Each of these readings is within its own range. Only the relation that was learned tells that they disagree.
  const [parted] = await send(events('parked', 1).map((event) => ({ ...event, flow: 34, amps: 10 })));
  expect(parted).toMatchObject({ anomaly: true, muted: true });
  expect(alerts(await send(events('parked', 500)))).toBeLessThan(5);

  expect(alerts(await send(events('worn', 1000, { flow: WEAR })))).toBeLessThan(10);
  expect((await summary('worn')).incident).toBeNull();
  expect(alerts(await send(events('worn', 20, { flow: WEAR, temp: 9 })))).toBe(20);

  const young = await send(events('young', 157));
  expect(young.findIndex(({ status }) => status === 'scored')).toBe(scope === 'key' ? 156 : 0);
}

describe.each(EXAMPLES)('what format %s stored under scope %s', (version, scope) => {
  const example = (name) => join(FIXTURES, version, scope, name);
  const settings = { ...SETTINGS, model: { ...SETTINGS.model, scope } };

  async function daemonOn(name, context, more = {}) {
    const dir = scratchFolder('state');
    cpSync(example(name), dir, { recursive: true });
    const daemon = await startDaemon({ ...settings, ...more, state: { dir } });
    context.onTestFinished(() => daemon.kill());
    expect((await daemon.request('/readyz')).body.problems).toEqual([]);
    return {
      send: async (events) => (await daemon.post('/v1/events', events)).body.results,
      summary: async (key) => (await daemon.request(`/v1/keys/${key}`)).body,
    };
  }

  it('opens whole in the library, and again after each further save', async () => {
    let detector = Detector.restore(readFileSync(example('library.saved')), settings);
    const send = (events) => {
      const results = events.map((event) => detector.score(event));
      detector = Detector.restore(detector.save(), settings);
      return results;
    };
    await expectWhole({ send, summary: (key) => detector.summary(key) }, scope);
  });

  it('opens whole from a folder', async (context) => {
    await expectWhole(await daemonOn('folder', context), scope);
  });

  describeWith(['redis'], 'in Redis', () => {
    it('opens whole', async (context) => {
      const redis = await ownRedis(context);
      for (const [key, dump] of JSON.parse(readFileSync(example('redis.json'), 'utf8')))
        await redis.call('restore', key, 0, Buffer.from(dump, 'base64'));
      await expectWhole(await daemonOn('redis-journal', context, { redis: { url: redis.url } }), scope);
    });
  });
});
