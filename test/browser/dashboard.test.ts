import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { card, painted, shown, useBrowser } from '../support/browser.mjs';
import { describeWith } from '../support/needs.mjs';
import { HOSTILE, pump, troubled } from '../support/pumps.mjs';
import { plainServer, scriptedServer } from '../support/scripted-server.mjs';
import { startDaemon } from '../support/tailwatch.mjs';
import { cutOff, PHONE } from './layout.js';
import { command, press, SOON } from './operator.js';

describeWith(['chromium'], 'the dashboard', () => {
  const open = useBrowser(['--host-resolver-rules=MAP rebound.test 127.0.0.1']);
  let daemon;
  const send = (events) => daemon.post('/v1/events', events);
  const stateOf = async (key) => (await daemon.request(`/v1/keys/-?key=${encodeURIComponent(key)}`)).body;
  beforeAll(async () => {
    daemon = await startDaemon({ incidents: { silentAfter: 'never' } });
  });
  afterAll(() => daemon?.kill());

  it('follows a fleet from empty, through warm-up, to an incident and a lost connection', async () => {
    const page = await open(daemon.url);
    expect(await shown(page, /^curl/)).toContain(`${daemon.url}/v1/events`);

    const [calm, failing] = [pump('a-calm'), pump('z-failing')];
    await send([...calm.healthy(), ...failing.healthy(100)]);
    expect(await page.getByRole('row', { name: 'z-failing' }).textContent()).toMatch(/Warming\d+%/);

    await send([...failing.healthy(), ...failing.faulty()]);
    await shown(card(page, 'Keys, worst first').getByRole('row').nth(1), 'Incident');
    expect(await card(page, 'Keys, worst first').getByRole('link').allTextContents()).toEqual(['z-failing', 'a-calm']);
    expect(await card(page, 'Incidents').locator('.open').textContent()).toMatch(/z-failing.*flow lowtemp high/);

    await page.context().setOffline(true);
    expect(await page.getByRole('alert').textContent()).toContain('Disconnected');
    await page.context().setOffline(false);
    await shown(page, /^Live$/);
  });

  it("draws a key's blamed sensors, and takes its commands", async () => {
    await send(troubled('pump 7'));
    const page = await open(`${daemon.url}/#/keys/pump+7`);
    await painted(page.getByRole('img', { name: /^The score over time/ }));
    expect(await page.getByRole('figure').filter({ hasText: 'temp' }).textContent()).toMatch(
      /Blamednormal 7\d.* to 8\d/,
    );

    await press(page, 'Accept');
    await press(page.getByRole('dialog'), 'Cancel');
    await command(page, 'Freeze');
    await shown(page, /^Frozen$/);
    expect(await stateOf('pump 7')).toMatchObject({ frozen: true, incident: { type: 'anomaly' } });

    await command(page, 'Accept');
    await shown(page, 'Accepted by an operator');
    await command(page, 'Mute');
    await shown(page, 'Unmute');
    expect(await stateOf('pump 7')).toMatchObject({ muted: true, incident: null });
  });

  it('keeps saying that a sensor is missing, after its incident has closed', async () => {
    const { healthy } = pump('unplugged');
    const unplugged = (count) => healthy(count).map((event) => ({ ...event, speed: undefined }));
    await send([...healthy(), ...unplugged(100)]);
    const page = await open(`${daemon.url}/#/keys/unplugged`);
    expect(await card(page, 'Explanation').getByRole('row', { name: 'speed' }).textContent()).toContain(
      'stopped reporting',
    );
    await send(unplugged(1000));
    await shown(card(page, 'Incidents'), 'Sensor stayed missing');
    await expect.poll(() => page.locator('.heading .badge').allTextContents(), SOON).toEqual(['Sensor missing']);
    expect(await page.locator('.banner', { hasText: 'Not reporting' }).textContent()).toContain('speed');
  });

  it('explains an anomaly of the graph and names its kind, by keyboard alone', async () => {
    await send(troubled('fan', ['air', 'heat', 'hum', 'turns']));
    const page = await open(`${daemon.url}/#/kinds`);
    const tabTo = async (target) => {
      await target.waitFor();
      for (let presses = 0; !(await target.evaluate((element) => element.matches(':focus'))); presses++) {
        expect(presses).toBeLessThan(50);
        await page.keyboard.press('Tab');
      }
    };
    await tabTo(page.getByRole('listbox'));
    const first = await page.getByRole('option', { selected: true }).getAttribute('id');
    await page.keyboard.press('ArrowRight');
    await page.locator(`#${first}[aria-selected=false]`).waitFor();
    expect(await card(page, 'Explanation').textContent()).toMatch(/Score \d.*Expected/);

    await tabTo(card(page, 'Catalogue').getByRole('row', { name: 'air low heat high' }).getByTitle('Rename'));
    await page.keyboard.press('Enter');
    await page.getByLabel('Name').waitFor();
    await page.keyboard.type('<b>Blocked</b> vent\n');
    await card(page, 'Catalogue').getByRole('button', { name: '<b>Blocked</b> vent' }).waitFor();
    expect((await stateOf('fan')).incident.cluster.name).toBe('<b>Blocked</b> vent');

    const events = await page.getByRole('option').count();
    await press(page, 'By kind');
    await page.getByRole('option', { name: /anomalies: air low, heat high/ }).click();
    await shown(card(page, 'Explanation'), '<b>Blocked</b> vent');
    expect(await page.getByRole('option').count()).toBeLessThan(events);
  });

  it('sets what is done about a kind, and shows its note and runbook with its incidents', async () => {
    await send(troubled('mill', ['grain', 'dust', 'hum', 'turns']));
    const page = await open(`${daemon.url}/#/kinds`);
    await press(card(page, 'Catalogue').getByRole('row', { name: /grain low/ }), 'Page');
    await page.getByLabel('On every key').selectOption('Ticket');
    await page.getByLabel('Note').fill('<b>Empty</b> the bag');
    await page.getByLabel('Runbook link').fill('javascript:alert(1)');
    await press(page, 'Save');
    expect(await page.getByRole('alert').textContent()).toContain('runbook');
    await page.getByLabel('Runbook link').fill('https://wiki.test/dust');
    await press(page, 'Save');
    await page.getByRole('button', { name: 'Ticket' }).waitFor();

    await page.goto(`${daemon.url}/#/keys/mill`);
    await shown(card(page, 'Incidents'), '<b>Empty</b> the bag');
    expect(await page.getByRole('link', { name: 'Runbook' }).first().getAttribute('href')).toBe(
      'https://wiki.test/dust',
    );
    for (const place of [page.getByRole('alert'), card(page, 'Explanation')]) {
      const runbook = place.getByRole('link', { name: 'Runbook' });
      expect(await runbook.evaluate((link) => getComputedStyle(link).textDecorationLine)).toBe('underline');
      await shown(place, '<b>Empty</b> the bag');
    }
  });

  it('shows hostile names as text, and reaches each of those keys', async () => {
    await send(HOSTILE.keys.flatMap((key) => troubled(key, HOSTILE.features)));
    const page = await open(daemon.url, PHONE);
    for (const key of HOSTILE.keys) {
      await card(page, 'Keys, worst first')
        .getByRole('link', { name: key.replace('\n', ' '), exact: true })
        .click();
      await shown(card(page, 'Sensors'), HOSTILE.features[0]);
      expect([await page.locator('h1').textContent(), await cutOff(page)]).toEqual([key, []]);
      await command(page, 'Freeze');
      await shown(page, 'Unfreeze');
      expect((await stateOf(key)).frozen).toBe(true);
      await page.goBack();
    }
    await shown(card(page, 'Incidents'), HOSTILE.features[0]);
    expect(await cutOff(page)).toEqual([]);
    await page.getByRole('link', { name: 'Kinds' }).click();
    await shown(card(page, 'Catalogue'), HOSTILE.features[0]);
    expect([await page.locator('#page :is(img, script)').count(), await cutOff(page)]).toEqual([0, []]);
  });

  it('draws absurd readings and times', async () => {
    const rows = [
      { time: '1971-01-01T00:00:00Z', huge: -1.7e308, tiny: 1e-300, close: 1e15, flat: 0 },
      { time: '2026-01-01T00:00:00Z', huge: 1.7e308, tiny: 2e-300, close: 1e15 + 0.125, flat: 0 },
    ];
    const page = await open(daemon.url);
    for (const events of [rows.slice(0, 1), rows]) {
      const key = `absurd-${events.length}`;
      await send(events.map((event) => ({ key, ...event })));
      await page.goto(`${daemon.url}/#/keys/${key}`);
      await page.getByRole('heading', { name: key }).waitFor();
      for (const name of ['huge', 'tiny', 'close', 'flat']) {
        await painted(page.getByRole('img', { name: `${name} over time` }));
      }
    }
  });

  it('says which replica is in trouble, what to do, and which does not answer', async () => {
    const problem = { code: 'store-unavailable', message: 'Redis is down.', remedy: 'Start it.', blocking: true };
    const problems = [{ ...problem, partition: null, since: '2026-01-01T00:00:00.000Z' }];
    const ailing = await scriptedServer({ health: () => ({ ready: false, problems }) });
    const broken = await plainServer((request) => request.socket.destroy());
    const { url } = await scriptedServer({ peers: () => [{ address: ailing.url }, { address: broken }] });
    const page = await open(url);
    expect(await page.getByRole('alert').textContent()).toBe(`Redis is down. Start it. (${ailing.url})`);
    expect(await page.getByRole('status').textContent()).toContain(broken);
    expect(await card(page, 'Replicas').getByRole('row', { name: 'Not ready' }).textContent()).toContain(ailing.url);
  });

  it("follows the system's theme until another is chosen", async () => {
    const page = await open(`${daemon.url}/#/keys/nobody`, { colorScheme: 'dark' });
    const scheme = () => page.evaluate(() => getComputedStyle(document.body).colorScheme);
    await shown(page, 'There is no such key');
    expect(await scheme()).toBe('dark');
    await press(page, 'Use the light theme');
    await page.reload();
    expect(await scheme()).toBe('light');
  });

  describe('cannot be used by a page', () => {
    beforeAll(async () => void (await send(pump('guarded').healthy(1))));

    it('of another origin', async () => {
      const page = await open(await plainServer((_request, response) => response.end()), { watched: false });
      const post = (action) =>
        Object.assign(document.body.appendChild(document.createElement('form')), { method: 'post', action }).submit();
      await page.evaluate(post, `${daemon.url}/v1/keys/guarded/mute`);
      await shown(page, 'foreign-origin');
      expect((await stateOf('guarded')).muted).toBe(false);
    });

    it('whose name leads to loopback', async () => {
      const page = await open(`${daemon.url.replace('127.0.0.1', 'rebound.test')}/healthz`, { watched: false });
      const answer = await page.evaluate(async () => (await fetch('/v1/keys/guarded/mute', { method: 'POST' })).json());
      expect([answer.error.code, (await stateOf('guarded')).muted]).toEqual(['foreign-host', false]);
    });
  });

  it('asks for a token where one is needed, and offers a viewer no commands', async () => {
    const locked = await startDaemon({ http: { token: 'operator', readToken: 'viewer' } });
    onTestFinished(() => locked.kill());
    await locked.post('/v1/events', pump('locked').healthy(5), { authorization: 'Bearer operator' });
    const page = await open(`${locked.url}/#/keys/locked`);
    const signIn = async (token) => {
      await page.getByLabel('Token').fill(token);
      await press(page, 'Sign in');
    };
    await signIn('wrong');
    await shown(page, 'The token is neither');
    await signIn('viewer');
    await shown(page, 'Warming up');
    expect(await page.getByRole('button', { name: 'Mute' }).count()).toBe(0);
    await press(page, 'Sign out');
    await signIn('operator');
    await command(page, 'Mute');
    await shown(page, 'Unmute');

    await locked.kill();
    await shown(page, 'Disconnected');
    await press(page, 'Sign out');
    await page.getByLabel('Token').waitFor();
    expect(await page.locator('main').textContent()).not.toContain('locked');
  });
});
