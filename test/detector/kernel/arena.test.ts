import { expect, test } from 'vitest';
import { InlineDetector } from '../../../src/detector/inline-detector.js';
import { bytesInUse, bytesSpanned, closeHoles, makeRoom } from '../../../src/detector/kernel/arena.js';
import { restoreModel } from '../../../src/detector/methods.js';
import { altered, noise, scoreAll } from '../support/streams.js';

/** With a calendar, a gap, a fault, and a feature that comes late. */
const eventsOf = (key, sensors) =>
  altered(noise({ events: 900, sensors, seed: sensors, every: 120_000 }), 0, Infinity, ({ s0 }, i) => ({
    s0: i % 50 === 0 ? NaN : s0 + (i > 800 ? 20 : 0),
    ...(i > 500 && { late: Math.sin(i * i) }),
  })).map(({ time, ...fields }, i) => ({
    id: `${i}`,
    key,
    time,
    features: Object.keys(fields),
    values: Object.values(fields),
  }));

const FLEET = [1, 3, 4, 9, 9].map((sensors, k) => eventsOf(`k${k}`, sensors));
const alone = (events, detector = new InlineDetector()) => events.map((event) => detector.observe(event));

test.each([
  ['take turns', () => {}],
  ['are shelved between events', (stream) => stream.shelve()],
  ['are all moved out of a full memory', () => makeRoom(0)],
  ['are slid down over the holes that others left', (stream) => (stream.shelve(), closeHoles())],
])('keys that %s get the results that each gets alone', (_, between) => {
  const detector = new InlineDetector();
  const together = FLEET.map(() => []);
  FLEET[0].forEach((_, i) =>
    FLEET.forEach((events, k) => {
      together[k].push(detector.observe(events[i]));
      if (i % 7 === k) between(detector.streams.get(events[i].key));
    }),
  );
  expect(together).toEqual(FLEET.map((events) => alone(events)));
  expect(together.every((outcomes) => outcomes[801].result.anomaly)).toBe(true);
});

test("a shelved key takes none of the kernel's memory, and its estimate covers what it took", () => {
  makeRoom(0);
  const detector = new InlineDetector();
  alone(FLEET[3], detector);
  const stream = detector.streams.get('k3');
  expect(bytesInUse()).toBeGreaterThan(50_000);
  expect(bytesInUse()).toBeLessThan(stream.bytes + stream.model.bytes);
  stream.shelve();
  expect(bytesInUse()).toBe(0);
});

test('keys that grow a feature at a time leave few holes', () => {
  makeRoom(0);
  const detector = new InlineDetector();
  noise({ events: 300, sensors: 38 }).forEach(({ time, ...fields }, i) => {
    const features = Object.keys(fields).slice(0, Math.max(8, i - 260));
    const values = features.map((name) => fields[name]);
    for (let key = 0; key < 20; key++) detector.observe({ id: `${i}`, key: `${key}`, time, features, values });
  });
  expect(bytesInUse()).toBeGreaterThan(2e6);
  expect(bytesSpanned()).toBeLessThan(1.5 * bytesInUse());
});

test.each([-16, 16])('a block that is %i bytes off its length is refused', (off) => {
  const detector = new InlineDetector();
  alone(FLEET[1], detector);
  const { model } = detector.streams.get('k1');
  const snapshot = model.snapshot();
  const { block } = snapshot.get('head').model.profile;
  block.packed = Uint8Array.from({ length: block.packed.length + off }, (_, i) => block.packed[i] ?? 0);
  expect(() => restoreModel(model.settings, snapshot)).toThrow(expect.objectContaining({ code: 'bad-snapshot' }));
});

test('a feature that joins a full group of relations leaves the others related', () => {
  const paired = altered(noise({ events: 1201, sensors: 128 }), 0, Infinity, ({ s0, s1 }, i) => ({
    s1: i === 1200 ? -1.5 : s0 + 0.05 * s1,
    ...(i === 1200 && { s0: 1.5 }),
    ...(i > 1190 && { late: i }),
  }));
  const { contributors } = scoreAll(paired)[1200];
  expect(
    contributors
      .slice(0, 2)
      .map(({ feature }) => feature)
      .sort(),
  ).toEqual(['s0', 's1']);
});
