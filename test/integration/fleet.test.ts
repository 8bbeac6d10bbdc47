import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/folders.mjs';
import { DAY, dayOf, FIRST_DAY, flights, hotAndWorn, tailNumbers } from '../support/hangar.js';
import { startInProcess } from '../support/in-process.js';
import { describeWith } from '../support/needs.mjs';
import { sharedKafka, sharedRedis } from '../support/services.mjs';
import { jsonLines, startDaemon, tailwatch } from '../support/tailwatch.mjs';
import { Topics } from '../support/topics.js';
import { until } from '../support/until.mjs';
import { fan, SECOND, START } from '../detector/support/streams.js';

const EVENTS = flights({}, hotAndWorn);
const QUIET = { incidents: { silentAfter: 'never' }, refit: { schedule: 'never' } };

const withoutId = (run) => ({ ...run, id: undefined });
const told = (incidents) =>
  incidents
    .filter(({ basis }) => basis === 'peers' || basis === 'trend')
    .map(({ key, basis, contributors }) => `${key} ${basis} ${contributors[0].feature}`)
    .sort();

async function score(path, ...flags) {
  const { code, stdout, stderr } = await tailwatch(['score', path, ...flags]);
  expect(code, stderr).toBe(0);
  return stdout;
}

function write(path, events) {
  writeFileSync(path, events.map((event) => JSON.stringify(event)).join('\n'));
  return path;
}

describe('the embedded daemon', () => {
  it('forgets the fleet at `state reset --all`, and goes on with new runs', async () => {
    const config = { ...QUIET, state: { dir: scratchFolder('state') } };
    const runsAfter = async (events, expected) => {
      const daemon = await startInProcess(config);
      onTestFinished(() => daemon.stop());
      await daemon.post('/v1/events', events);
      const days = async () => (await daemon.request('/v1/runs')).body.runs?.map((run) => dayOf(run.startedAt)) ?? [];
      await until('the runs are scored', async () => (await days()).filter((day) => day === expected).length === 8);
      const [seen, { problems }] = [await days(), (await daemon.request('/readyz')).body];
      await daemon.stop();
      return [new Set(seen), problems];
    };
    const between = (from, to) => EVENTS.filter(({ time }) => dayOf(time) >= from && dayOf(time) <= to);
    await runsAfter(between(0, 2), 1);
    const { stdout } = await tailwatch(['state', 'reset', '--all', '--set', `state.dir=${config.state.dir}`]);
    expect(stdout).toContain('Reset @fleet');
    expect(await runsAfter(between(5, 6), 5)).toEqual([new Set([5]), []]);
  });

  it('gives the runs of `score` across a kill, and serves its warnings with their evidence', async () => {
    const config = { ...QUIET, state: { dir: scratchFolder('state') } };
    const doomed = await startDaemon(config);
    await doomed.post('/v1/events', EVENTS.slice(0, 2000));
    await doomed.kill();
    const daemon = await startInProcess(config);
    onTestFinished(() => daemon.stop());
    // The last event only moves the clock on.
    await daemon.post('/v1/events', [...EVENTS.slice(2000), { key: 'clock', time: FIRST_DAY + 30 * DAY, tick: 1 }]);

    const get = async (path) => (await daemon.request(path)).body;
    await until('every run is scored', async () => (await get('/v1/runs')).runs.length === 8 * 16);
    const offline = jsonLines(await score(write(join(scratchFolder(), 'fleet.jsonl'), EVENTS), '--runs'));
    expect((await get('/v1/runs')).runs.map(withoutId).reverse()).toEqual(offline.map(withoutId));
    expect(
      (await get('/v1/runs?key=N103&from=2026-01-07&to=2026-01-09')).runs.map(({ startedAt }) => dayOf(startedAt)),
    ).toEqual([3, 2]);

    const { machines, followed } = await get('/v1/fleet');
    expect([told(machines.map(({ incident }) => incident)), followed]).toEqual([
      ['N101 peers cht', 'N102 trend oil'],
      8,
    ]);
    const hot = machines.find(({ sensor }) => sensor === 'cht');
    const { evidence } = await get(`/v1/incidents/${encodeURIComponent(hot.incident.id)}`);
    expect(evidence).toMatchObject({ times: hot.times, features: { cht: { values: hot.values } } });
    expect(await daemon.metric('tailwatch_fleet_warnings')).toBe(2);
  });
});

describe('score', () => {
  it('takes the key from the folder, and compares flights that come one aircraft after another', async () => {
    const logs = scratchFolder('logs');
    for (const key of tailNumbers(8)) {
      mkdirSync(join(logs, key));
      for (let day = 0; day < 16; day++) {
        const flight = EVENTS.filter((event) => event.key === key && dayOf(event.time) === day);
        write(
          join(logs, key, `${day}.jsonl`),
          flight.map((event) => ({ ...event, key: undefined })),
        );
      }
    }
    expect(told(jsonLines(await score(logs, '--key-from-folder', '--incidents')))).toEqual([
      'N101 peers cht',
      'N102 trend oil',
    ]);
    const [header, ...rows] = (await score(logs, '--key-from-folder', '--runs', '--format', 'csv')).trim().split('\n');
    expect(header).toMatch(/^id,key,startedAt,endedAt,events,status,score/);
    expect(rows.filter((row) => row.includes(',40,scored,'))).toHaveLength(8 * 16);
  });
});

describeWith(['kafka', 'redis'], 'on Kafka', () => {
  async function open(context, partitions) {
    const topics = await Topics.open((await sharedKafka()).brokers, context);
    await topics.create(topics.input, partitions);
    const send = (events, partition = 0) =>
      topics.send(events.map((event) => ({ partition, value: JSON.stringify(event) })));
    const start = async (kafka) => {
      const redis = { url: (await sharedRedis()).url };
      const daemon = await startInProcess({ ...QUIET, redis, kafka: { ...topics.settings, ...kafka } });
      context.onTestFinished(() => daemon.stop());
      return daemon;
    };
    return { topics, send, start };
  }

  it.concurrent(
    'a deployment that may not create the new topics keeps scoring, and says what it lacks',
    async (context) => {
      const { topics, send, start } = await open(context, 1);
      for (const topic of [topics.scores, topics.anomalies, topics.incidents, topics.deadLetters])
        await topics.create(topic);
      const daemon = await start({ createTopics: false });
      await send(EVENTS.slice(0, 1000));
      await until('all are scored', async () => (await topics.committed())[0] === 1000);
      const { status, body } = await daemon.request('/readyz');
      expect(status).toBe(200);
      expect(body.problems[0]).toMatchObject({
        code: 'fleet-unavailable',
        message: expect.stringContaining(topics.summaries),
      });
    },
  );

  it.concurrent("a newcomer starts from a sister's model in another partition", async (context) => {
    const { topics, send, start } = await open(context, 2);
    const daemon = await start();
    await send(fan({ events: 2100 }).map((event) => ({ key: 'old', ...event })));
    await until('the sister is scored', async () => (await topics.committed())[0] === 2100);
    // A stop writes a checkpoint, which is where other partitions find its model.
    await daemon.stop();
    await start();
    const first = fan({ events: 50, seed: 2, start: START + 3000 * 10 * SECOND });
    await send(
      first.map((event) => ({ key: 'new', ...event })),
      1,
    );
    await until('the newcomer is scored', async () => (await topics.committed())[1] === 50);
    const results = (await topics.readJson(topics.scores)).filter(({ key }) => key === 'new');
    expect(results.filter(({ status }) => status === 'warming')).toHaveLength(31);
  });
});
