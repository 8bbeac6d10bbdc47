import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { fileWith } from '../formats/helpers.js';
import { card, painted, shown, useBrowser } from '../support/browser.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { flights, hotAndWorn } from '../support/hangar.js';
import { describeWith } from '../support/needs.mjs';
import { startDaemon, tailwatch } from '../support/tailwatch.mjs';
import { cutOff, PHONE, printed } from './layout.js';
import { press, SOON } from './operator.js';

const HOT = /cht runs (39|40|41)\S* above its sisters, in (\d+) of \2 runs/;
/** Beside the hot and the worn aircraft, one flight of the last day that has ended is odd. */
const events = flights({}, (key, day) => (key === 'N105' && day === 14 ? { egt: 150 } : hotAndWorn(key, day)));

describeWith(['chromium'], "a fleet's runs", () => {
  const open = useBrowser();
  const machines = (page) => card(page, 'Machines to look at').locator('.closeup');
  let daemon;
  beforeAll(async () => {
    daemon = await startDaemon({ incidents: { silentAfter: 'never' } });
    await daemon.post('/v1/events', events);
  });
  afterAll(() => daemon?.kill());

  it('show the machines to look at, the odd flights and their graph, on a phone too', async () => {
    const page = await open(`${daemon.url}/#/runs`, PHONE);
    await expect.poll(() => machines(page).locator('.key').allTextContents(), SOON).toHaveLength(2);
    expect(await machines(page).filter({ hasText: 'N101' }).textContent()).toMatch(HOT);
    expect(await machines(page).filter({ hasText: 'N102' }).textContent()).toMatch(/The last run was 1[56]\S* below/);
    await painted(page.getByRole('img', { name: 'oil of N102, run by run' }));
    await press(page, 'Week');
    await shown(card(page, 'Latest runs, worst first').locator('tr', { hasText: 'N105' }), 'egt');
    await card(page, 'Extreme runs')
      .getByRole('button', { name: /egt high/ })
      .first()
      .click();
    await shown(card(page, 'This run'), 'egt');
    expect(await cutOff(page)).toEqual([]);
  });

  it('keep an odd machine from passing for normal, in the list and on its own page', async () => {
    const page = await open(daemon.url);
    await shown(page.getByRole('row', { name: 'N101' }), 'Unlike its sisters');
    await page.getByRole('row', { name: 'N101' }).getByRole('link').click();
    await shown(page.locator('.heading'), 'Unlike its sisters');
    expect(await page.locator('.heading').textContent()).not.toContain('Normal');
    await painted(card(page, 'Run by run'));
    await card(page, 'Latest runs').getByRole('row').nth(10).waitFor();
    await page.getByRole('link', { name: 'Open the incident' }).click();
    await page.getByRole('heading', { name: /^N101: cht runs .* above its sisters$/ }).waitFor();
  });

  it('lead a report, which prints', async () => {
    const report = join(scratchFolder('report'), 'report.html');
    const file = fileWith(events.map((event) => JSON.stringify(event)).join('\n'));
    const { code, stderr } = await tailwatch(['score', file, '--runs', '--report', report]);
    expect(code, stderr).toBe(0);
    const page = await open(pathToFileURL(report).href, { offline: true });
    expect(await page.locator('section.card header').first().textContent()).toBe('Runs, worst first128 runs');
    expect(await machines(page).filter({ hasText: 'N101' }).textContent()).toMatch(HOT);
    expect(await card(page, 'Incidents').textContent()).not.toContain('The heaviest');
    expect(await printed(page)).toMatchObject({ cutOff: [], blankCharts: 0 });
  });
});
