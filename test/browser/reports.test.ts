import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { card, overflows, painted, shown, useBrowser } from '../support/browser.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { HOSTILE, pump } from '../support/pumps.mjs';
import { tailwatch } from '../support/tailwatch.mjs';

/** A pump with hostile names, and faults of which each lasts `length` events. */
function recording(key, faults, length) {
  const { healthy, faulty } = pump(key, HOSTILE.features);
  const labelled = (events, label) => events.map((event) => ({ ...event, label }));
  const stretch = (_, index) => [...labelled(healthy(index === 0 ? 600 : 60), 0), ...labelled(faulty(length), 1)];
  return Array.from({ length: faults }, stretch).flat();
}

describeWith(['chromium'], 'a report, with no network', () => {
  const open = useBrowser();

  /** Runs a command on `events`, and opens its report. */
  async function report(command, events, ...flags) {
    const file = join(scratchFolder('report'), 'report.html');
    const input = events.map((event) => JSON.stringify(event)).join('\n');
    const { code, stdout, stderr } = await tailwatch([command, '-', '--json', '--report', file, ...flags], { input });
    expect(code, stderr).toBe(0);
    return { printed: JSON.parse(stdout), page: await open(pathToFileURL(file).href, { offline: true }) };
  }

  it.each(['damex', 'muscle'])('of an analysis by %s has its groups, curves and graph', async (method) => {
    const flags = ['--method', method, '--tails', 'both', '--ignore', 'label'];
    const { printed, page } = await report('analyze', recording('pump', 40, 1), ...flags);
    await shown(card(page, 'Groups'), HOSTILE.features[0]);
    expect(await card(page, 'Groups').locator('tbody tr').count()).toBe(printed.groups.length);
    expect(await card(page, 'Mass by group size').textContent()).toMatch(/\d features?\d+[\d.]+%/);
    await painted(page.locator('.chart').first());

    await page.getByRole('listbox').press('ArrowRight');
    const [label] = (await page.locator('#dot-1[aria-selected=true]').textContent()).split(': ');
    expect(await card(page, 'Explanation').locator('header').textContent()).toContain(label);
    expect(await overflows(page)).toBe(false);
  });

  it('of a recording ranks its incidents, draws their sensors, and leads from one to its like', async () => {
    const file = join(scratchFolder('report'), 'report.html');
    const input = [HOSTILE.keys[0], '__proto__']
      .flatMap((key) => recording(key, 6, 10))
      .map((event) => JSON.stringify(event));
    const spans = ['--set', 'incidents.openAfter=3', '--set', 'incidents.closeAfter=10'];
    const { code, stdout } = await tailwatch(
      ['score', '-', '--ignore', 'label', '--incidents', '--report', file, ...spans],
      { input: input.join('\n') },
    );
    expect(code).toBe(0);
    const page = await open(pathToFileURL(file).href, { offline: true, viewport: { width: 420, height: 800 } });
    await painted(card(page, 'Score over time'));
    const count = stdout.trim().split('\n').length;
    expect(await card(page, 'Incidents').locator('tbody tr').count()).toBe(count);
    await painted(
      card(page, 'Incident 1')
        .getByRole('img', { name: /against what was expected/ })
        .first(),
    );
    expect(HOSTILE.features).toContain(await card(page, 'Incident 1').locator('h2 bdi').textContent());

    await card(page, 'Incident 1').locator('footer button').first().click();
    await page.locator('.incident:focus').waitFor();
    await page.getByRole('button', { name: `Show incident ${count}` }).click();
    await painted(card(page, `Incident ${count}`));
    expect(await overflows(page)).toBe(false);
  });

  it("of a backtest has each key's scores and each episode", async () => {
    const keys = [HOSTILE.keys[0], '__proto__'];
    const events = keys.flatMap((key) => recording(key, 2, 10));
    const { page } = await report('evaluate', events, '--label', 'label');
    await shown(page, 'Average precision');
    await page.getByLabel('Key', { exact: true }).selectOption({ index: 1 });
    await painted(page.getByRole('img', { name: /^The scores of __proto__/ }));
    expect(await card(page, 'Episodes').getByText('Caught').count()).toBe(4);
    expect(new Set(await card(page, 'Episodes').locator('.key').allTextContents())).toEqual(new Set(keys));
  });
});
