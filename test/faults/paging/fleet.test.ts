import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { DAY, flights, hotAndWorn, HOUR, tailNumbers } from '../../support/hangar.js';
import { describeWith } from '../../support/needs.mjs';
import { until } from '../../support/until.mjs';
import { OnCall, TOOLS } from './on-call.js';

const [KEYS, DAYS] = [tailNumbers(8), 12];
/** The real flights are thinned to one row in so many, which leaves their means as they are. */
const THINNING = 20;

/** Every aircraft flies the same twelve real flights, each in its own order, with these offsets. */
function recordedFlights(folder, fault) {
  const text = String(gunzipSync(readFileSync(join(folder, 'flights/c172-12-flights.csv.gz'))));
  const [header, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const dates = [...new Set(rows.map(([time]) => time.slice(0, 10)))];
  const logs = dates.map((date) => rows.filter(([time], i) => time.startsWith(date) && i % THINNING === 0));
  const flight = (key, n, day) =>
    logs[(day + 5 * n) % logs.length].map((row, i) => {
      const readings = header.slice(1, -1).map((name, j) => [name, Number(row[j + 1]) + (fault(key, day)[name] ?? 0)]);
      return { key, time: day * DAY + (8 + n) * HOUR + i * THINNING * 1000, ...Object.fromEntries(readings) };
    });
  return Array.from({ length: DAYS }, (_, day) => KEYS.flatMap((key, n) => flight(key, n, day))).flat();
}

function school() {
  const folder = process.env.TAILWATCH_DATA;
  if (!folder) return { events: flights({ keys: KEYS, days: DAYS }, hotAndWorn), hot: 'cht', worn: 'oil' };
  const faults = (key, day) => ({ N101: { E1_CHT3: 40 }, N102: { E1_OilP: -2 * Math.max(0, day - 3) } })[key] ?? {};
  return { events: recordedFlights(folder, faults), hot: 'E1_CHT3', worn: 'E1_OilP' };
}

describeWith(TOOLS, 'one fleet over six partitions and two replicas', () => {
  it('warns once of each worn machine, and counts each run once, when the stage is killed', async (context) => {
    const config = { incidents: { openAfter: 1e6 }, runs: { gap: '5m' }, state: { checkpointEvery: '1s' } };
    const call = await OnCall.open(context, { partitions: 6, replicas: { direct: 2 }, config, killable: true });
    await call.start();
    const [doomed, survivor] = await call.shared();
    const { events, hot, worn } = school();
    // The logs are uploaded a day or more after the flights.
    const shift = Date.now() - DAY - events.at(-1).time;
    const logs = events.map((event) => ({ ...event, time: event.time + shift }));
    const half = Math.floor(logs.length / 2);

    await call.send(logs.slice(0, half));
    await until('the first warning', () => call.fired('direct', 'tickets').length > 0);
    await call.send(logs.slice(half, half + 500));
    await doomed.kill();
    await call.send(logs.slice(half + 500));
    // Each aircraft's next flight ends its last.
    await call.send(KEYS.map((key) => ({ ...logs.findLast((event) => event.key === key), time: Date.now() })));

    const listed = async () => (await survivor.request('/v1/runs')).body.runs;
    await until('every run is scored', async () => (await listed()).length >= KEYS.length * DAYS);
    await until('the second warning', () => call.fired('direct', 'tickets').length > 1);
    const tickets = call.fired('direct', 'tickets').map(({ labels }) => [labels.key, labels.severity, labels.kind]);
    expect(tickets).toEqual([
      ['N101', 'warning', `${hot}:high`],
      ['N102', 'warning', expect.stringContaining(`${worn}:low`)],
    ]);
    // The kind is fixed at the first sign of wear, when a few real flights may have other oddities too.
    const { contributors } = (await call.incidents()).findLast(({ key }) => key === 'N102');
    expect(contributors.map(({ feature }) => feature)).toEqual([worn]);
    expect([call.fired('direct'), call.resolved()]).toEqual([[], []]);

    const [runs, published] = [await listed(), await call.topics.readJson(`${call.topics.runs}.direct`)];
    expect(runs).toHaveLength(KEYS.length * DAYS);
    expect(runs.reduce((sum, run) => sum + run.events, 0)).toBe(logs.length);
    for (const run of published) expect(runs).toContainEqual(run);
    expect(new Set(published.map(({ id }) => id)).size).toBe(runs.length);

    const { outcome } = (await survivor.post('/v1/keys/N101/accept', {})).body;
    expect(outcome).toMatchObject({ changed: true, message: expect.stringContaining('1 warning') });
    const isAccepted = ({ key, resolution }) => key === 'N101' && resolution === 'accepted';
    await until('the warning closes', async () => (await call.incidents()).some(isAccepted));
  });
});
