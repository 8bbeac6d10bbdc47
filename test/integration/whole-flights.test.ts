import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { FAULTS } from '../../src/simulator/faults.js';
import { simulateFleet } from '../../src/simulator/fleet.js';
import { withoutRepeats } from '../daemon/support/events.js';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { sharedKafka, sharedRedis } from '../support/services.mjs';
import { configFile, jsonLines, startDaemon, tailwatch } from '../support/tailwatch.mjs';
import { Topics } from '../support/topics.js';
import { until } from '../support/until.mjs';

/** About eight flights, so that the first take-off, which rightly pages, is one among several. */
const REAL_ROWS = 42_000;
const SIMULATED_ROWS = 16_000;
/** The rows after a fault in which averages still carry it. They count as neither healthy nor faulty. */
const AFTERMATH = 30;

/** The lines of a CSV file without its answers, and for each row the sensors that a fault was injected into. */
function recorded(aircraft) {
  const file = join(process.env.TAILWATCH_DATA, `flights-faults/${aircraft}-12-flights.csv.gz`);
  const rows = String(gunzipSync(readFileSync(file)))
    .split(/\r?\n/, REAL_ROWS + 1)
    .map((line) => line.split(','));
  return {
    lines: rows.map((cells) => cells.slice(0, -2).join()),
    // The last two columns are like `Roll:stuck,1`.
    culprits: rows.slice(1).map((cells) => (cells.at(-1) === '1' ? [cells.at(-2).split(':')[0]] : null)),
  };
}

function simulated() {
  const fleet = simulateFleet({ aircraft: 1, flights: true, truth: true });
  const events = Array.from({ length: SIMULATED_ROWS }, () => fleet.next().value);
  const columns = Object.keys(events[0]).filter((name) => !['label', 'fault', 'phase'].includes(name));
  const sensorsOf = (fault) => Object.keys(FAULTS.find(({ name }) => name === fault).sensors);
  return {
    lines: [columns, ...events.map((event) => columns.map((name) => event[name]))].map(String),
    culprits: events.map(({ label, fault }) => (label ? sensorsOf(fault) : null)),
  };
}

const FLIGHTS = process.env.TAILWATCH_DATA
  ? [
      ['a Cessna 172', () => recorded('c172')],
      ['a Piper Seminole', () => recorded('pa44')],
    ]
  : [['a simulated aircraft', simulated]];

/** What the daemon publishes for a file, when it is killed with events in hand and another takes over. */
async function throughKafka(file, rows, context) {
  const topics = await Topics.open((await sharedKafka()).brokers, context);
  await topics.create(topics.input);
  // Detection has its defaults. These only hasten the takeover, and keep the time of day out of the results.
  const config = {
    kafka: { ...topics.settings, sessionTimeout: '4s' },
    redis: { url: (await sharedRedis()).url, prefix: topics.stem },
    state: { checkpointEvery: '1s' },
    refit: { schedule: 'never' },
  };
  const start = async () => {
    const daemon = await startDaemon(config);
    context.onTestFinished(() => daemon.kill());
    return daemon;
  };
  const published = async () => (await topics.ends(topics.scores))[0];
  await run('replay', file, '--config', configFile(config));

  const doomed = await start();
  await until('a third is published', async () => (await published()) >= rows / 3, { interval: 20 });
  await doomed.kill();
  expect(await published()).toBeLessThan(rows);
  await start();
  await until('all are committed', async () => (await topics.committed())[0] === rows);
  const read = async (topic) => withoutRepeats(await topics.readJson(topic));
  const [results, incidents] = await Promise.all([read(topics.scores), read(topics.incidents)]);
  return { results, incidents };
}

async function run(...args) {
  const { code, stdout, stderr } = await tailwatch(args);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** The faults, each with its rows and the pages that opened in it. */
function episodesOf(culprits, results, incidents) {
  const rowAt = new Map(results.map(({ time }, row) => [time, row]));
  const pages = incidents.filter(({ type, state }) => type === 'anomaly' && state === 'opened');
  return culprits.flatMap((sensors, start) => {
    if (!sensors || culprits[start - 1]) return [];
    const end = culprits.includes(null, start) ? culprits.indexOf(null, start) : culprits.length;
    const page = pages.find(({ updatedAt }) => rowAt.get(updatedAt) >= start && rowAt.get(updatedAt) < end);
    return [{ start, sensors, blamed: page?.contributors[0].feature }];
  });
}

describeWith(['kafka', 'redis'], 'whole flights with injected faults, replayed into Kafka from a cold start', () => {
  it.for(FLIGHTS)(
    'of %s are quiet when healthy, page for the right sensor, and equal `score` across a kill',
    async ([, load], context) => {
      const { lines, culprits } = load();
      const file = join(scratchFolder(), 'flights.csv');
      writeFileSync(file, `${lines.join('\n')}\n`);
      const [{ results, incidents }, scored] = await Promise.all([
        throughKafka(file, culprits.length, context),
        run('score', file),
      ]);

      const textOf = (result) => JSON.stringify({ ...result, id: undefined });
      const offline = jsonLines(scored).map(textOf);
      expect([results.length, offline.length]).toEqual([culprits.length, culprits.length]);
      expect(
        results.findIndex((result, row) => textOf(result) !== offline[row]),
        'the first row that differs',
      ).toBe(-1);

      const isHealthy = (row) => !culprits.slice(Math.max(0, row - AFTERMATH), row + 1).some(Boolean);
      const healthy = results.filter(({ status }, row) => status === 'scored' && isHealthy(row));
      expect(healthy.length).toBeGreaterThan(results.length / 2);
      expect
        .soft(healthy.filter(({ anomaly }) => anomaly).length / healthy.length, 'healthy rows flagged')
        .toBeLessThan(0.01);

      // Many of these faults hide in a flight's own movement: docs/detection.md has the share that pages.
      const episodes = episodesOf(culprits, results, incidents);
      const paged = episodes.filter(({ blamed }) => blamed !== undefined);
      expect.soft(paged.length, 'faults that paged').toBeGreaterThanOrEqual(episodes.length / 2);
      expect(paged.filter(({ sensors, blamed }) => !sensors.includes(blamed))).toEqual([]);
    },
  );
});
