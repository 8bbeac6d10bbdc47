import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { card, painted, shown, useBrowser } from '../support/browser.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { startInProcess } from '../support/in-process.js';
import { describeWith } from '../support/needs.mjs';
import { connections, stamped } from '../support/records.mjs';
import { jsonLines, tailwatch } from '../support/tailwatch.mjs';
import { until } from '../support/until.mjs';

const KIND = 'bytes:high+packets:high';
/** A thousand normal records, and then an attack that is still going on. */
const ATTACKED = stamped(
  connections(1020, (i) => i >= 1000),
  'gateway',
);
const unlabelled = (records) => records.map((record) => ({ ...record, label: undefined }));
const [NORMAL, ATTACK] = [ATTACKED.slice(0, 1000), ATTACKED.slice(1000)].map(unlabelled);

async function run(command, records, ...flags) {
  const input = records.map((record) => JSON.stringify(record)).join('\n');
  const { code, stdout, stderr } = await tailwatch([command, '-', '--set', 'model.method=damex', ...flags], { input });
  expect(code, stderr).toBe(0);
  return stdout;
}

/** `send` resolves once the records, which are of one key, have been scored. */
async function start({ model, ...config } = {}) {
  const quiet = { refit: { schedule: 'never' }, incidents: { silentAfter: 'never' } };
  const daemon = await startInProcess({ ...quiet, ...config, model: { method: 'damex', ...model } });
  onTestFinished(() => daemon.stop());
  const get = async (path) => (await daemon.request(`/v1/${path}`)).body;
  async function send(records) {
    const before = await daemon.metric('tailwatch_events_total');
    await daemon.post('/v1/events', records);
    await until(
      'all are scored',
      async () => (await daemon.metric('tailwatch_events_total')) >= before + records.length,
    );
  }
  return { daemon, get, send };
}

describe('with the method damex', () => {
  it('a model from `fit` scores from the first record', async () => {
    const file = join(scratchFolder(), 'gateway.model');
    await run('fit', NORMAL, '--out', file);
    const results = jsonLines(await run('score', [NORMAL[0], ATTACK[0]], '--model', file));
    expect(results).toMatchObject([
      { status: 'scored', anomaly: false },
      { anomaly: true, cluster: { id: KIND } },
    ]);
  });

  it('`evaluate` judges the records after those of --train', async () => {
    const figures = JSON.parse(await run('evaluate', ATTACKED, '--label', 'label', '--train', '800', '--json'));
    expect(figures).toMatchObject({ events: { measured: 220 }, averagePrecision: 1, episodesPaged: 1 });
  });

  it.each(['key', 'shared'])('commands work on what a checkpoint kept, with the scope %s', async (scope) => {
    const config = { model: { scope }, state: { dir: scratchFolder() } };
    const first = await start(config);
    await first.send([...NORMAL, ...ATTACK.slice(0, 10)]);
    await first.daemon.stop();

    const { daemon, get, send } = await start(config);
    await send([{ ...ATTACK[10], key: 'newcomer' }]);
    const anomalies = async (key) => (await get(`anomalies?key=${key}`)).anomalies;
    if (scope === 'shared') expect(await anomalies('newcomer')).toMatchObject([{ cluster: { id: KIND } }]);
    await send([ATTACK[10]]);
    expect((await anomalies('gateway'))[0]).toMatchObject({ time: ATTACK[10].time, cluster: { id: KIND } });
    expect((await daemon.post('/v1/keys/gateway/dismiss', {})).body.outcome.changed).toBe(true);
    await send([{ ...ATTACK[10], time: ATTACK[11].time }]);
    expect((await anomalies('gateway'))[0].time).toBe(ATTACK[10].time);
    expect((await get('incidents?key=gateway')).incidents).toMatchObject([{ state: 'closed' }]);
  });

  it('a rule pages during the warm-up', async () => {
    const rule = 'rules.flood={feature: bytes, above: 55}';
    const [incident] = jsonLines(await run('score', ATTACK, '--incidents', '--set', rule));
    expect(incident).toMatchObject({ basis: 'rule', contributors: [{ feature: 'bytes' }] });
  });
});

describeWith(['chromium'], 'the pages, with the method damex', () => {
  const open = useBrowser();

  it('a report draws the features of an incident', async () => {
    const file = join(scratchFolder(), 'report.html');
    await run('score', [...NORMAL, ...ATTACK], '--report', file);
    const page = await open(pathToFileURL(file).href);
    await painted(card(page, 'Incident 1'));
    expect(await card(page, 'Incidents').textContent()).toMatch(/bytes highpackets high|packets highbytes high/);
  });

  it("the dashboard draws a key's blamed features with their normal bands", async () => {
    const { daemon, send } = await start();
    await send([...NORMAL, ...ATTACK]);
    const page = await open(`${daemon.url}/#/keys/gateway`);
    const figure = page.getByRole('figure').filter({ hasText: 'packets' });
    await painted(figure);
    await shown(figure, 'Blamed');
    expect(await figure.textContent()).toMatch(/normal 4\d.* to 5\d/);
  });
});
