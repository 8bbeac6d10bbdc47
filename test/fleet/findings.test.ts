import { describe, expect, test } from 'vitest';
import { Detector } from '../../src/index.js';
import { simulateFleet } from '../../src/simulator/fleet.js';
import { DAY, dayOf, FIRST_DAY, flights, hotAndWorn, tailNumbers } from '../support/hangar.js';
import { watch } from './support.js';

/** For faults that are abrupt enough for single events to show. */
const NO_PAGES = { incidents: { openAfter: 1e6 } };
const hot = (until) => (key, day) => (key === 'N101' && day < until ? { cht: 40 } : {});
const closings = (findings) => findings.filter(({ state }) => state === 'closed');

/** Gives a command once, before the first event of a day. */
function on(day, key, command, answers = []) {
  return ({ time }, detector) => {
    if (dayOf(time) === day && answers.length === 0) answers.push(detector.command(key, command));
  };
}

test.each([1, 2, 3])('an odd machine and a wearing one are each told once, in their own units (seed %i)', (seed) => {
  const { told, opened } = watch(flights({ seed }, hotAndWorn));
  expect(told).toEqual(['N101 peers cht', 'N102 trend oil']);
  const [{ value, expected, direction }] = opened[0].contributors;
  expect([direction, value - expected]).toEqual(['high', expect.closeTo(40, -1)]);
  expect(opened[0]).toMatchObject({ type: 'anomaly', severity: 'warning', events: opened[0].runs });
  expect(dayOf(opened[0].updatedAt)).toBeLessThan(6);
});

test('wear that is told before any one sensor is far out names its sensor, and not the partners of that', () => {
  const fleet = simulateFleet({ flights: true, flaws: true, faults: false });
  const events = Array.from({ length: 6 * 20_000 }, () => fleet.next().value);
  const { told, opened } = watch(events, { runs: { field: 'flight' } });
  expect(told.toSorted()).toEqual(['TW-105 trend oil_pressure', 'TW-106 peers exhaust_temp']);
  for (const { cluster } of opened) expect(cluster.features.length).toBeLessThanOrEqual(2);
});

test('a key with no sisters still has trends', () => {
  expect(watch(flights({ keys: ['N102'], days: 24 }, hotAndWorn)).told).toEqual(['N102 trend oil']);
});

test('one odd flight tops its day and names its sensor, but says nothing of the machine', () => {
  const { runs, told } = watch(flights({}, (key, day) => (key === 'N105' && day === 9 ? { egt: 120 } : {})));
  const [worst] = runs.toSorted((a, b) => b.score - a.score);
  expect([worst.key, dayOf(worst.startedAt), worst.cluster.id]).toEqual(['N105', 9, 'egt:high']);
  expect(worst.contributors[0].value - worst.contributors[0].expected).toBeCloseTo(120, -1.3);
  expect(told).toEqual([]);
});

test.each([1, 3])("in a young class, a wearing machine's extreme runs are of one kind (seed %i)", (seed) => {
  const { runs } = watch(flights({ seed }, hotAndWorn));
  const worn = runs.filter(({ key, startedAt }) => key === 'N102' && dayOf(startedAt) >= 10);
  expect(worn.map(({ cluster }) => cluster.id)).toEqual(Array(6).fill('oil:low'));
});

test("a change to the whole fleet is nobody's fault, and wear shows through it", () => {
  const refitted = (key, day) => ({
    egt: day >= 10 ? 100 : 0,
    fuel: 0.1 * day,
    ...(key === 'N102' && hotAndWorn(key, day)),
  });
  expect(watch(flights({ days: 20 }, refitted)).told).toEqual(['N102 trend oil']);
});

test('worn machines do not become the norm', () => {
  const wearing = (key, day) => ({ oil: -2 * Math.max(0, day - 10 - 4 * (Number(key.slice(1)) - 101)) });
  const worn = tailNumbers(6);
  const events = flights({ keys: tailNumbers(10), days: 44 }, (key, day) =>
    worn.includes(key) ? wearing(key, day) : {},
  );
  expect(watch(events).told).toEqual(worn.map((key) => `${key} trend oil`));
});

test('a second fault in another sensor is told beside the first', () => {
  const both = (key, day) => (key === 'N101' ? { cht: 40, oil: -3 * Math.max(0, day - 12) } : {});
  expect(watch(flights({ days: 22 }, both), NO_PAGES).told).toEqual(['N101 peers cht', 'N101 trend oil']);
});

test('trouble that is paging gets no ticket besides', () => {
  const { incidents, told } = watch(flights({}, (key, day) => (key === 'N101' && day >= 12 ? { cht: 40 } : {})));
  expect([incidents[0].basis, incidents[0].cluster.id, told]).toEqual(['events', 'cht:high', []]);
});

test('logs that are uploaded a day late still count', () => {
  const arrival = ({ key, time }) => time + (key === 'N101' || key === 'N102' ? DAY : 0);
  const { told, runs } = watch(flights({}, hotAndWorn).sort((a, b) => arrival(a) - arrival(b)));
  expect(told).toEqual(['N101 peers cht', 'N102 trend oil']);
  expect(runs).toHaveLength(8 * 16);
});

test('a sensor that comes late or goes missing makes no other class', () => {
  const events = flights({}, hotAndWorn).map(({ egt, ...event }) => ({
    ...event,
    ...(event.key !== 'N101' && dayOf(event.time) >= 2 && { egt }),
  }));
  expect(watch(events).told).toEqual(['N101 peers cht', 'N102 trend oil']);
});

test('machines are compared within their declared class', () => {
  const events = flights({ keys: tailNumbers(10) }, (key) => (key >= 'N106' || key === 'N101' ? { cht: 40 } : {}));
  const classes = { small: { match: { key: tailNumbers(5) } }, large: { match: { key: '*' } } };
  const { opened, runs } = watch(events, { classes });
  expect(opened).toMatchObject([{ key: 'N101', class: 'small' }]);
  expect(new Set(runs.map((run) => run.class))).toEqual(new Set(['small', 'large']));
});

test('deviations that were declared not to count, and sensors that only count up, are not told', () => {
  const hours = ({ key, time }) => ((time - FIRST_DAY) / DAY) * (key === 'N104' ? 9 : 1);
  const events = flights({}, hotAndWorn).map((event) => ({ ...event, hours: hours(event) }));
  expect(watch(events, { features: { cht: { direction: 'low' }, oil: { minDeviation: 30 } } }).told).toEqual([]);
});

describe('a finding closes', () => {
  test('after a repair, which is no trend', () => {
    const { findings, told } = watch(flights({ days: 30 }, hot(14)));
    expect(told).toEqual(['N101 peers cht']);
    expect(closings(findings)).toMatchObject([{ resolution: 'recovered' }]);
    expect(dayOf(findings.at(-1).closedAt)).toBeLessThanOrEqual(18);
  });

  test('after an accept, for good, though a further change is told', () => {
    const answers = [];
    const hotter = (key, day) => (key === 'N101' ? { cht: day < 26 ? 40 : 80 } : {});
    const { findings, opened } = watch(
      flights({ days: 34 }, hotter),
      NO_PAGES,
      on(10, 'N101', { type: 'accept' }, answers),
    );
    expect(closings(findings)).toMatchObject([{ resolution: 'accepted', acceptedBy: 'operator' }]);
    expect(opened.map(({ updatedAt }) => dayOf(updatedAt) >= 26)).toEqual([false, true]);
    expect(answers[0]).toMatchObject({ changed: true, message: expect.stringContaining('1 warning about its runs') });
  });

  test('at a mute, and none opens while that lasts', () => {
    const { findings } = watch(flights({ days: 20 }, hot(Infinity)), {}, on(10, 'N101', { type: 'mute' }));
    expect(closings(findings)).toMatchObject([{ resolution: 'muted' }]);
    expect(findings.at(-1).state).toBe('closed');
  });

  test('at a reset of its own sensor, and not of another', () => {
    const closedBy = (feature) =>
      closings(
        watch(flights({ days: 11 }, hot(10)), {}, on(10, 'N101', { type: 'reset', features: [feature] })).findings,
      );
    expect(closedBy('cht')).toMatchObject([{ resolution: 'reset' }]);
    expect(closedBy('oil')).toEqual([]);
  });
});

test('a fault that comes and goes is not told each time', () => {
  const intermittent = (key, day) => (key === 'N101' && day > 12 && day % 8 < 4 ? { cht: 40 } : {});
  expect(watch(flights({ days: 64, events: 10 }, intermittent)).told.length).toBeOneOf([1, 2]);
});

test('saving and restoring changes no run and no finding', () => {
  const events = flights({ events: 12 }, hotAndWorn);
  const whole = watch(events);
  const broken = watch(events, {}, (_, detector, i, options) =>
    i % 53 === 0 ? Detector.restore(detector.save(), options) : undefined,
  );
  expect([broken.runs, broken.findings]).toEqual([whole.runs, whole.findings]);
  expect(whole.detector.summary('N101').incident).toMatchObject({ basis: 'peers', events: 16, runs: 16 });
});

test('with fleet.enabled false there are no runs and no findings', () => {
  expect(watch(flights({ days: 8 }, hotAndWorn), { fleet: { enabled: false } })).toMatchObject({
    runs: [],
    findings: [],
  });
});
