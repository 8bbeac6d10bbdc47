import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { card, painted, shown, useBrowser } from '../support/browser.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { HOSTILE, pump, troubled } from '../support/pumps.mjs';
import { startDaemon } from '../support/tailwatch.mjs';
import { cutOff, PHONE, printed } from './layout.js';
import { press, SOON } from './operator.js';

const CONFIG = {
  incidents: { silentAfter: 'never', openAfter: 3 },
  rules: { 'red-line': { feature: 'cht', above: 100 } },
  classes: { prompt: { match: { key: 'prompt' }, incidents: { openAfter: 'auto' } } },
};

describeWith(['chromium'], 'an incident, the morning after and a restart later', () => {
  const open = useBrowser();
  let daemon;
  const incidentsOf = async (key) =>
    (await daemon.request(`/v1/incidents?key=${encodeURIComponent(key)}`)).body.incidents;
  const pageOf = ({ id }, options) => open(`${daemon.url}/#/incidents/${encodeURIComponent(id)}`, options);

  beforeAll(async () => {
    const cwd = scratchFolder('daemon');
    const first = await startDaemon(CONFIG, { cwd });
    const { healthy, faulty } = pump('pump');
    const fading = pump('fading', ['lift', 'drag', 'hum', 'turns']);
    await first.post('/v1/events', [
      ...[healthy(), faulty(), healthy(), faulty(), healthy(500)].flat(),
      ...[fading.healthy(), fading.faulty(30), fading.healthy(100)].flat(),
      ...fading.healthy(1).map((event) => ({ ...event, hum: 5.6 })),
      ...troubled('engine', ['fuel', 'cht', 'hum', 'turns']),
      ...troubled('prompt', ['volts', 'amps', 'hum', 'turns']),
      ...troubled(HOSTILE.keys[3], HOSTILE.features),
    ]);
    await first.kill();
    daemon = await startDaemon(CONFIG, { cwd });
  });
  afterAll(() => daemon?.kill());

  it('has a page that draws its evidence, and leads to its like and back', async () => {
    const [latest] = await incidentsOf('pump');
    const page = await pageOf(latest);
    await painted(page.getByRole('img', { name: /^The score around/ }));
    await painted(page.getByRole('img', { name: /^temp around/ }));
    expect(await page.locator('.closeup', { hasText: 'temp' }).textContent()).toMatch(
      /At worst 11\d.*, where (79|80).* was expected/,
    );
    await page.getByRole('group', { name: 'Most like it' }).getByRole('link', { name: /^pump/ }).click();
    await shown(card(page, 'Facts'), '2026-01-01 00:06:41 UTC');
    await page.goBack();
    await shown(card(page, 'Facts'), '2026-01-01 00:13:31 UTC');
  });

  it.each([
    ['pump', 'It lasted as long as incidents.openAfter requires'],
    ['prompt', 'An event scored far above the threshold'],
  ])('says why %s paged, and what was learned of it', async (key, why) => {
    const [latest] = await incidentsOf(key);
    const facts = card(await pageOf(latest), 'Facts');
    await shown(facts, why);
    await shown(facts, 'The faulty sensors were not learned');
  });

  it("is what its key's page explains, and not the latest anomaly", async () => {
    const page = await open(`${daemon.url}/#/keys/fading`);
    const blamed = () => card(page, 'Explanation').locator('tbody bdi').allTextContents();
    await expect.poll(async () => (await blamed()).sort(), SOON).toEqual(['drag', 'lift']);
    await press(page, 'Incident');
    await painted(page.getByRole('img', { name: /^drag around/ }));
    await card(page, 'Recent anomalies').getByRole('button').first().click();
    await expect.poll(blamed, SOON).toContain('hum');
    await press(page, 'Back to the incident');
    await expect.poll(blamed, SOON).not.toContain('hum');
  });

  it("is drawn against its rule's limit, beside the key's other incident", async () => {
    const page = await open(`${daemon.url}/#/keys/engine`);
    await shown(page.locator('.heading'), '2 incidents');
    await page.getByRole('alert').filter({ hasText: 'red-line' }).getByRole('link').click();
    await page.getByRole('heading', { name: 'engine: cht went above its limit of 100' }).waitFor();
    expect(await page.locator('.limit').textContent()).toBe('red-line 100');
    await page.goBack();
    await press(page, 'Recent');
    await daemon.post('/v1/events', { key: 'engine', time: '2026-01-01T00:06:51Z', fuel: 18, cht: 112 });
    await shown(page.getByRole('figure').filter({ hasText: 'Blamed' }).locator('.limit'), 'red-line');
  });

  it('is saved as one file that needs no network, fits a phone and prints', async () => {
    const [incident] = await incidentsOf(HOSTILE.keys[3]);
    const page = await pageOf(incident, PHONE);
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save as a file')]);
    expect(download.suggestedFilename()).toBe('incident-2026-01-01-00-06-41-a-b-c-zz-d-e-f.html');
    expect(await cutOff(page)).toEqual([]);
    const file = join(scratchFolder('saved'), 'incident.html');
    await download.saveAs(file);

    const saved = await open(pathToFileURL(file).href, { offline: true });
    await painted(saved.getByRole('img', { name: '__proto__ around' }));
    expect(await saved.locator('h1').textContent()).toBe(await page.locator('h1').textContent());
    expect(await printed(saved)).toMatchObject({ cutOff: [], blankCharts: 0, charts: { length: 3 } });
  });

  it('is found by time', async () => {
    const page = await open(`${daemon.url}/#/incidents`, { timezoneId: 'Asia/Tokyo' });
    await page.getByLabel('From').fill('2026-01-01T00:10');
    await page.getByLabel('To').fill('2026-01-01T00:15');
    const closed = page.locator('.rows li:not(.open)');
    await expect.poll(() => closed.allTextContents(), SOON).toEqual([expect.stringMatching(/^pump.*00:13:31/)]);
    await closed.getByRole('link', { name: 'Evidence' }).click();
    await card(page, 'Facts').waitFor();
    await page.goBack();
    expect(await page.getByLabel('From').inputValue()).toBe('2026-01-01T00:10');
  });

  it('says so when it is not kept', async () => {
    const page = await pageOf({ id: 'pump/anomaly/none' });
    expect(await page.locator('.empty', { hasText: 'no such incident' }).getByRole('link').textContent()).toBe(
      'Find incidents by time',
    );
  });
});
