import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { withoutRepeats } from '../daemon/support/events.js';
import { output } from '../support/child.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { sharedKafka, sharedRedis } from '../support/services.mjs';
import { configFile, jsonLines, startDaemon, tailwatch } from '../support/tailwatch.mjs';
import { Topics } from '../support/topics.js';
import { until } from '../support/until.mjs';
import { simulateFleet } from '../../src/simulator/fleet.js';

const ENGINE_FAILURE = 'alfa/carbonZ_2018-07-18-15-53-31_1_engine_failure.csv.gz';

/** The lines of a CSV file whose last column, `label`, is 1 during a fault. */
function flightLines() {
  const { TAILWATCH_DATA } = process.env;
  if (TAILWATCH_DATA)
    return String(gunzipSync(readFileSync(join(TAILWATCH_DATA, ENGINE_FAILURE))))
      .trim()
      .split(/\r?\n/);
  const fleet = simulateFleet({ aircraft: 1, truth: true });
  const events = Array.from({ length: 1000 }, () => fleet.next().value);
  const columns = [...Object.keys(events[0]).filter((name) => !['label', 'fault'].includes(name)), 'label'];
  return [columns, ...events.map((event) => columns.map((name) => event[name]))].map(String);
}

const [header, ...rows] = flightLines();
const faultStart = rows.findIndex((row) => row.endsWith(',1'));
const withoutId = (result) => ({ ...result, id: undefined });

async function runOn(lines, command, ...args) {
  const file = join(scratchFolder(), 'flight.csv');
  writeFileSync(file, [header, ...lines].join('\n'));
  const { code, stdout, stderr } = await tailwatch([command, file, '--ignore', 'label', ...args]);
  expect(code, stderr).toBe(0);
  return stdout;
}

async function openPipeline(context) {
  const topics = await Topics.open((await sharedKafka()).brokers, context);
  await topics.create(topics.input);
  const config = {
    kafka: topics.settings,
    redis: { url: (await sharedRedis()).url },
    incidents: { silentAfter: 'never' },
    refit: { schedule: 'never' },
  };
  return {
    topics,
    replay: (lines) => runOn(lines, 'replay', '--config', configFile(config)),
    committed: (count) => until(`${count} are committed`, async () => (await topics.committed())[0] === count),
    kcat: async (topic) => jsonLines(await output('kcat', ['-qCe', '-b', topics.brokers[0], '-t', topic])),
    async start({ kafka, state } = {}) {
      const daemon = await startDaemon({ ...config, state, kafka: { ...config.kafka, ...kafka } });
      context.onTestFinished(() => daemon.kill());
      return daemon;
    },
  };
}

describeWith(['kafka', 'redis', 'kcat', 'promtool'], 'a flight with a failure, replayed into Kafka', () => {
  let offline;
  beforeAll(async () => {
    offline = jsonLines(await runOn(rows, 'score')).map(withoutId);
  });

  it.concurrent('gives the scores of `score`, labelled anomalies, and metrics that agree', async (context) => {
    const { topics, replay, start, committed, kcat } = await openPipeline(context);
    const daemon = await start();
    await replay(rows);
    await topics.send([{ value: 'not an event' }]);
    await committed(rows.length + 1);

    const [scores, anomalies] = [await kcat(topics.scores), await kcat(topics.anomalies)];
    expect(scores.map(({ id }) => id)).toEqual(rows.map((_, offset) => `${topics.input}/0/${offset}`));
    expect(scores.map(withoutId)).toEqual(offline);
    expect(anomalies).toEqual(scores.filter(({ anomaly }) => anomaly));
    const duringFault = scores.filter(({ anomaly }, i) => anomaly && i >= faultStart);
    expect(duringFault.length).toBeGreaterThan(0);
    for (const { cluster } of duringFault) expect(cluster.id).toMatch(/^\w+:\w+/);

    await output('promtool', ['check', 'metrics'], { input: (await daemon.request('/metrics')).body });
    expect(await daemon.metric('tailwatch_events_total')).toBe(scores.length);
    expect(await daemon.metric('tailwatch_anomalies_total')).toBe(anomalies.length);
    expect(await daemon.metric('tailwatch_cluster_anomalies_total')).toBe(anomalies.length);
    expect([await daemon.metric('tailwatch_dead_letters_total'), await topics.ends(topics.deadLetters)]).toEqual([
      1,
      [1],
    ]);
  });

  it.concurrent('gives the same scores when the daemon is killed and restarted midway', async (context) => {
    const { topics, replay, start, committed, kcat } = await openPipeline(context);
    const [third, twoThirds] = [1, 2].map((n) => Math.round((n * rows.length) / 3));
    const doomed = await start({ kafka: { sessionTimeout: '4s' }, state: { checkpointEvery: '1s' } });
    await replay(rows.slice(0, third));
    await committed(third);
    await replay(rows.slice(third, twoThirds));
    await doomed.kill();

    await replay(rows.slice(twoThirds));
    await start();
    await committed(rows.length);
    expect(withoutRepeats(await kcat(topics.scores)).map(withoutId)).toEqual(offline);
  });
});
