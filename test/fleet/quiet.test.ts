import { expect, test } from 'vitest';
import { Classes } from '../../src/detector/classes/classes.js';
import { detectorSettingsSchema } from '../../src/detector/settings.js';
import { Random } from '../../src/extremes/random.js';
import { Fleet } from '../../src/fleet/fleet.js';
import { DAY } from '../support/hangar.js';

const [MACHINES, DAYS] = [24, 80];
const classes = new Classes(detectorSettingsSchema.parse({}));
const heavy = (random) => random.normal() / Math.sqrt(random.gamma(1.5) / 1.5);

/** One event a day. `build(random)` makes a machine: a function from the day to its readings. */
function* runs(build, seed, machines = MACHINES, days = DAYS) {
  const random = new Random(seed);
  const fleet = Array.from({ length: machines }, () => build(random));
  for (let day = 0; day < days; day++)
    for (const [n, read] of fleet.entries()) {
      const [means, start] = [Float64Array.from(read(day)), day * DAY];
      const about = {
        id: `${n}/${day}`,
        key: `m${n}`,
        start,
        end: start,
        events: 1,
        muted: false,
        frozen: false,
        paging: false,
      };
      yield {
        type: 'run',
        run: { ...about, sensors: Array.from(means, (_, j) => `s${j}`), means, sample: new Float32Array(0) },
      };
    }
}

const pump =
  (noise, offsets, size = 1) =>
  (random, load = random.normal()) =>
    offsets.map((offset, j) => size * (50 + (1 + j) * load + offset + noise(random)));
const offsetsOf = (draw) => Array.from({ length: 6 }, draw);

const FLEETS = {
  'heavy tails from run to run':
    (
      random,
      read = pump(
        heavy,
        offsetsOf(() => random.normal()),
      ),
    ) =>
    () =>
      read(random),
  'unlike sizes under one season': (random) => {
    const size = Math.exp(random.normal());
    const read = pump(
      () => random.normal(),
      offsetsOf(() => 0),
      size,
    );
    return (day) => read(random).map((value) => value + size * 5 * Math.sin(day / 20));
  },
  'near twins with trifling differences': (random) => {
    const read = pump(
      () => 0.01 * random.normal(),
      offsetsOf(() => 0.002 * heavy(random)),
    );
    return () => read(random);
  },
  'readings that wander for weeks': (random) => {
    let offsets = offsetsOf(() => random.normal());
    return () =>
      pump(() => 0.1 * random.normal(), (offsets = offsets.map((old) => 0.95 * old + 0.31 * random.normal())))(random);
  },
  'counts that are mostly zero': (random) => () =>
    offsetsOf(() => (random.uniform() < 0.05 ? Math.ceil(1 / random.uniform()) : 0)),
};

test.each(Object.keys(FLEETS))('a healthy fleet with %s is left alone', (name) => {
  const told = [1, 2].flatMap((seed) => {
    const fleet = new Fleet(classes);
    return [...runs(FLEETS[name], seed)].flatMap((message) => fleet.take(message).findings);
  });
  // Of 48 machines in 3,840 runs.
  expect(told.filter(({ incident }) => incident.state === 'opened').length).toBeLessThanOrEqual(1);
});

test('among unlike sizes, a large machine that wears in one sensor is still found', () => {
  const sizes = [4, 1, 0.5, 2, 1, 0.25, 1, 3, 0.5, 1, 2, 0.7];
  const build =
    (
      random,
      size = sizes.shift(),
      read = pump(
        () => random.normal(),
        offsetsOf(() => 0),
        size,
      ),
    ) =>
    (day) =>
      read(random).map((value, j) => value + (size === 4 && j === 2 ? size * Math.max(0, day - 20) : 0));
  const fleet = new Fleet(classes);
  for (const message of runs(build, 1, sizes.length, 60)) fleet.take(message);
  const blamed = fleet.findings().map(({ incident, sensor }) => `${incident.key} ${incident.basis} ${sensor}`);
  expect(blamed).toEqual(['m0 trend s2']);
});

test('alert.rate is about the share of normal runs that are anomalies', () => {
  const fleet = new Fleet(classes);
  const normal = (random) => () =>
    pump(
      () => random.normal(),
      offsetsOf(() => 0),
    )(random);
  const scores = [...runs(normal, 1)].flatMap((message) => fleet.take(message).runs).map(({ score }) => score);
  const share = scores.filter((score) => score >= 2).length / scores.length;
  expect(share).toBeGreaterThan(0.003);
  expect(share).toBeLessThan(0.02);
});

test('past its memory, the fleet still scores every run, and keeps the machines that it has', () => {
  const fleet = new Fleet(classes, 2e6);
  const news = [...runs(FLEETS['heavy tails from run to run'], 1, 2000, 2)].map((message) => fleet.take(message));
  expect([...news, fleet.flush()].flatMap(({ runs }) => runs)).toHaveLength(4000);
  expect(fleet.size).toBeLessThan(1000);
  expect(fleet.unfollowed).toBeGreaterThan(0);
  expect(fleet.machine('m0').machine.starts).toHaveLength(2);
});
