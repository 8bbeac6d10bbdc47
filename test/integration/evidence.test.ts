import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/folders.mjs';
import { pump, troubled } from '../support/pumps.mjs';
import { startDaemon } from '../support/tailwatch.mjs';

it('shows the morning after, and after a kill, what happened and who did what', async () => {
  const config = {
    state: { dir: scratchFolder() },
    incidents: { silentAfter: 'never' },
    metrics: { features: ['te*'] },
    rules: { typo: { feature: 'tmep', above: 1 } },
    classes: { pumps: { match: { key: 'hall/*' }, rules: { hot: { feature: 'temp', above: 90 } } } },
  };
  let daemon = await startDaemon(config);
  onTestFinished(() => daemon.kill());
  const get = async (path) => (await daemon.request(path)).body;
  const key = 'hall/pump 1';
  const { healthy, faulty } = pump(key, ['__proto__', 'temp', 'flow', 'hum']);
  await daemon.post('/v1/events', [...healthy(), ...faulty(), ...healthy(1000), ...pump('other').healthy()]);
  const path = `/v1/keys/${encodeURIComponent(key)}`;
  expect((await daemon.post(`${path}/dismiss`, { by: 'ana', reason: 'A rinse' })).body.outcome.changed).toBe(true);
  expect((await daemon.post(`${path}/freeze`, { for: '2h' })).body).toHaveProperty('frozenUntil');
  expect((await daemon.post(`${path}/reset`, { feature: ['temp'] })).status).toBe(400);
  await daemon.post('/v1/events', troubled('yard/fan', ['lift', 'drag', 'hum', 'turns']));
  const kindsOf = async (query) => (await get(`/v1/clusters${query}`)).clusters.map(({ id }) => id).join();
  expect(await kindsOf('')).toMatch('drag');
  expect(await kindsOf('?class=pumps')).toMatch('temp');
  expect(await kindsOf('?class=pumps')).not.toMatch('drag');
  await daemon.logged(/rule-unmatched.*typo/);
  await daemon.kill();
  daemon = await startDaemon(config);

  const { incidents } = await get('/v1/incidents?class=pumps');
  expect(incidents.map(({ basis, dismissed }) => [basis, dismissed]).sort()).toEqual([
    ['events', true],
    ['rule', false],
  ]);
  for (const { id, openedAt, closedAt, contributors } of incidents) {
    const { evidence } = await get(`/v1/incidents/${encodeURIComponent(id)}`);
    expect([evidence.times[0] < Date.parse(openedAt), evidence.times.at(-1) > Date.parse(closedAt)]).toEqual([
      true,
      true,
    ]);
    expect(Object.keys(evidence.features)).toEqual(expect.arrayContaining(contributors.map(({ feature }) => feature)));
    expect(evidence.features.temp.expected.filter(Number.isFinite)).toHaveLength(evidence.times.length);
    expect(evidence.features.temp.limits).toMatchObject([{ rule: 'hot', value: 90 }]);
    const found = async (query) => (await get(`/v1/incidents?${query}`)).incidents.some((each) => each.id === id);
    expect(await found(`from=${closedAt}&to=${closedAt}`)).toBe(true);
    expect(await found(`from=${Date.parse(closedAt) + 1}`)).toBe(false);
    expect(await found(`to=${Date.parse(openedAt) - 1}`)).toBe(false);
  }
  expect((await get(`/v1/anomalies?varied=true&key=${encodeURIComponent(key)}`)).anomalies).not.toEqual([]);
  expect((await get(`${path}/history?feature=temp`)).features[0].expected.at(-1)).toBeGreaterThan(0);
  expect((await get('/v1/audit')).entries).toMatchObject([
    { command: 'freeze', key, by: null, for: '2h' },
    { command: 'dismiss', key, by: 'ana', reason: 'A rinse' },
  ]);
  expect((await get('/v1/keys?state=frozen')).keys).toMatchObject([{ key }]);
  expect(await daemon.metric('tailwatch_frozen_keys')).toBe(1);
  expect(await daemon.metric('tailwatch_key_score', { key })).toBe((await get(path)).lastScore);
  expect(await daemon.metric('tailwatch_feature_value', { key })).toBe(
    (await get(`${path}/history?feature=temp`)).features[0].values.at(-1),
  );

  await daemon.post(`${path}/undismiss`);
  expect((await get('/v1/incidents?class=pumps')).incidents.map(({ dismissed }) => dismissed)).toEqual([false, false]);
});
