import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { Detector } from '../../src/index.js';
import { InlineDetector } from '../../src/detector/inline-detector.js';
import { alertShare, fan, SECOND, START, within } from '../detector/support/streams.js';
import { watch } from './support.js';

const LATER = START + 3000 * 10 * SECOND;
const as = (key, events) => events.map((event) => ({ key, ...event }));
const veteran = as('old', fan({ events: 2100 }));
const scaled = (events, by) => events.map((event) => ({ ...event, ...by(event) }));
const hotAt =
  (from) =>
  (i, _, { heat }) =>
    within(i, from, 30) ? { heat: heat + 12 } : {};
const tenth = ({ speed, power, heat }) => ({ speed: speed / 10, power: power / 10, heat: heat / 10 });
const warmUpOf = (results) => results.filter(({ key, status }) => key === 'new' && status === 'warming').length;
const pages = ({ incidents }) => incidents.filter(({ key, state }) => key === 'new' && state === 'opened');

describe.each(['residuals', 'damex'])('with the method %s', (method) => {
  const model = { method };

  test("a newcomer starts from a mature sister's model, and its early fault is seen", () => {
    const seen = watch([...veteran, ...as('new', fan({ events: 200, seed: 2, start: LATER }, hotAt(100)))], { model });
    expect(warmUpOf(seen.results)).toBe(31);
    expect(pages(seen).map(({ contributors }) => contributors[0].feature)).toEqual(['heat']);
  });

  test('a newcomer of another size warms up by itself', () => {
    const small = scaled(fan({ events: 700, seed: 2, start: LATER }, hotAt(600)), tenth);
    const seen = watch([...veteran, ...as('new', small)], { model });
    expect(warmUpOf(seen.results)).toBe(256);
    expect(alertShare(seen.results.slice(-100, -70))).toBeGreaterThan(0.8);
  });

  test.each([
    ['is of another size', tenth, /far outside its normal bands/],
    [
      'has other sensors',
      ({ speed, heat }) => ({ speed: undefined, power: undefined, heat: undefined, a: speed, b: heat }),
      /none of its features/,
    ],
    [
      'would be drowned in its noise',
      ({ speed, power, heat }) => ({
        speed: 900 + (speed - 900) / 50,
        power: 6 + (power - 6) / 50,
        heat: 45 + (heat - 45) / 50,
      }),
      /far more movement/,
    ],
  ])('a reference model is given up, with a warning, for a key that %s', (_, change, reason) => {
    const reference = watch(veteran, { model }).detector.reference();
    const seen = watch(as('new', scaled(fan({ events: 700, seed: 2 }, hotAt(600)), change)), { model, reference });
    expect(seen.detector.warnings()).toEqual([expect.stringMatching(reason)]);
    expect(seen.results[90].status).toBe('warming');
    expect(alertShare(seen.results, 600, 630)).toBeGreaterThan(0.8);
    expect(pages(seen)).toHaveLength(1);
  });
});

test('a fault in one sensor from the first event is not taken for a misfit of the reference', () => {
  const reference = watch(veteran).detector.reference();
  const seen = watch(
    as(
      'new',
      fan({ events: 60, seed: 2 }, (_, __, { heat }) => ({ heat: heat + 30 })),
    ),
    { reference },
  );
  expect([seen.detector.warnings(), alertShare(seen.results)]).toEqual([[], 1]);
});

test('a newcomer learns alone with fleet.enabled false, and from a sister of its own class alone', () => {
  const events = [...veteran, ...as('new', fan({ events: 300, seed: 2, start: LATER }))];
  expect(warmUpOf(watch(events, { fleet: { enabled: false } }).results)).toBe(256);
  expect(warmUpOf(watch(events, { classes: { fresh: { match: { key: 'new' } } } }).results)).toBe(256);
});

/** The donors after so many events of one key, whose features `featuresAt` names. */
function donorsAfter(events, options, featuresAt) {
  const [detector, random] = [new InlineDetector(options), new Random(1)];
  for (let i = 0; i < events; i++) {
    const features = featuresAt(i);
    detector.observe({ id: '', key: 'a', time: i * SECOND, features, values: features.map(() => random.normal()) });
  }
  return { donors: detector.snapshot().donors, model: detector.streams.get('a').model };
}

test('a key whose sensors keep changing has one donor', () => {
  const sets = [1, 3, 9].map((count) => Array.from({ length: count }, (_, j) => `s${count}.${j}`));
  const { donors } = donorsAfter(3 * 2048, {}, (i) => sets[Math.floor(i / 2048)]);
  expect(donors.map(({ key }) => key)).toEqual(['a']);
});

test('a donor of the method damex is about half the size of its model', () => {
  const features = Array.from({ length: 38 }, (_, j) => `s${j}`);
  const { donors, model } = donorsAfter(4096, { model: { method: 'damex', window: 2048 } }, () => features);
  expect(donors[0].bytes).toBeLessThan(0.6 * model.bytes);
});

test('saving and restoring in the midst of it changes no result', () => {
  const events = [...veteran, ...as('new', fan({ events: 80, seed: 2, start: LATER }))];
  const restore = (_, detector, i, options) =>
    i > 2090 && i % 9 === 0 ? Detector.restore(detector.save(), options) : undefined;
  expect(watch(events, {}, restore).results).toEqual(watch(events).results);
});
