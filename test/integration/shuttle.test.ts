import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { Detector } from '../../src/index.js';
import { withoutRepeats } from '../daemon/support/events.js';
import { startInProcess } from '../support/in-process.js';
import { describeWith } from '../support/needs.mjs';
import { connections, stamped } from '../support/records.mjs';
import { sharedKafka, sharedRedis } from '../support/services.mjs';
import { configFile, jsonLines, startDaemon, tailwatch } from '../support/tailwatch.mjs';
import { Topics } from '../support/topics.js';
import { until } from '../support/until.mjs';

const DAMEX = { model: { method: 'damex' } };
/** How many records have been sent at each step. The history is all normal. */
const [HISTORY, CHECKPOINTED, KILLED, TICK, ALL] = [3000, 3600, 4200, 5000, 5300];

/** The Statlog shuttle's records, or else simulated ones. A fault has the `label` 1. */
function labelledRecords() {
  const { TAILWATCH_DATA } = process.env;
  // A batch full of faults is not learned, so they stop in time for the tick to have something to fit.
  if (!TAILWATCH_DATA) return connections(ALL, (i) => i >= HISTORY && i < KILLED && i % 15 === 0);
  const text = String(gunzipSync(readFileSync(join(TAILWATCH_DATA, 'shuttle/shuttle-no-class4.csv.gz'))));
  const [header, ...rows] = text.split(/\r?\n/, 1 + 2 * ALL).map((line) => line.split(','));
  const all = rows.map((row) => Object.fromEntries(header.map((name, j) => [name, Number(row[j])])));
  const history = all.slice(0, ALL).filter(({ label }) => label === 0);
  return [...history.slice(0, HISTORY), ...all.slice(ALL + HISTORY)];
}

const labelled = stamped(labelledRecords(), 'shuttle');
const lines = labelled.map((record) => JSON.stringify({ ...record, label: undefined, class: undefined }));
const withoutId = (result) => ({ ...result, id: undefined });

async function scoredOffline() {
  const { code, stdout, stderr } = await tailwatch(['score', '-', '--config', configFile(DAMEX)], {
    input: lines.join('\n'),
  });
  expect(code, stderr).toBe(0);
  return jsonLines(stdout).map(withoutId);
}

/** What the library gives when it is told to refit where the schedule will. */
function scoredWithRefit() {
  const detector = new Detector(DAMEX);
  return lines.map((line, i) => {
    if (i === TICK) detector.command('shuttle', { type: 'refit' });
    return withoutId(detector.score(JSON.parse(line)));
  });
}

describeWith(['kafka', 'redis'], "the shuttle's records, with the method damex", () => {
  it('get the scores and clusters of `score` across a kill, and then those of a scheduled refit', async (context) => {
    const topics = await Topics.open((await sharedKafka()).brokers, context);
    await topics.create(topics.input);
    const redis = { url: (await sharedRedis()).url };
    const start = async (schedule, { killable = false } = {}) => {
      const kafka = { ...topics.settings, sessionTimeout: killable ? '4s' : '15s' };
      const timing = { refit: { schedule }, state: { checkpointEvery: '1s' }, incidents: { silentAfter: 'never' } };
      const daemon = await (killable ? startDaemon : startInProcess)({ ...DAMEX, kafka, redis, ...timing });
      context.onTestFinished(() => daemon.dispose());
      return daemon;
    };
    const send = (from, to) => topics.send(lines.slice(from, to).map((value) => ({ value })));
    const committed = (count) => until(`${count} are committed`, async () => (await topics.committed())[0] === count);
    const scores = async () => withoutRepeats(await topics.readJson(topics.scores)).map(withoutId);
    const fits = async (daemon) => (await daemon.request('/v1/keys/shuttle')).body.model.fits;

    const [offline, doomed] = await Promise.all([scoredOffline(), start('never', { killable: true })]);
    await send(0, CHECKPOINTED);
    await committed(CHECKPOINTED);
    await send(CHECKPOINTED, KILLED);
    await until('scores are past the checkpoint', async () => (await topics.ends(topics.scores))[0] > CHECKPOINTED);
    await doomed.kill();
    await send(KILLED, TICK);
    const heir = await start('never');
    await committed(TICK);
    const beforeTick = await scores();
    expect(beforeTick).toEqual(offline.slice(0, TICK));
    const faults = beforeTick.filter((_, i) => labelled[i].label === 1);
    expect(faults.filter(({ anomaly }) => anomaly).length).toBeGreaterThan(faults.length / 2);
    expect(faults.some(({ cluster }) => cluster?.known)).toBe(true);
    const fitsBefore = await fits(heir);
    await heir.stop();

    // A tick changes the scores after it, so the schedule is on only while no record comes.
    const scheduled = await start('* * * * * *');
    await until('a refit has run', () => scheduled.metric('tailwatch_refits_total', { outcome: 'fitted' }));
    await scheduled.stop();
    const last = await start('never');
    await send(TICK, ALL);
    await committed(ALL);
    const afterTick = (await scores()).slice(TICK);
    expect(afterTick).toEqual(scoredWithRefit().slice(TICK));
    expect(afterTick).not.toEqual(offline.slice(TICK));
    expect(await fits(last)).toBeGreaterThan(fitsBefore);
  });
});
