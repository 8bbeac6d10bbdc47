import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { judged, rows, wandering } from './support/machines.js';
import { fan, MINUTE, SECOND, START, watch, within } from './support/streams.js';

function expectQuietAndAlert({ falseAlarms, falsePages, recall }) {
  expect(falseAlarms).toBeLessThan(0.01);
  expect(falsePages).toBeLessThanOrEqual(1);
  expect(recall).toBeGreaterThan(0.8);
}

describe.each([1, 2, 3, 4])('with seed %i, a sensor is neither blind nor alarming after', (seed) => {
  const overheating = (change) =>
    fan({ events: 3050, seed }, (i, random, { heat }) => ({
      heat: change(i, heat + 10 * (i >= 3000), random),
      fault: i >= 3000,
    }));

  test.each([
    ['-999 in its first rows', (i, heat) => (i < 20 ? -999 : heat)],
    ['65535 for much of the warm-up', (i, heat) => (within(i, 1, 100) ? 65_535 : heat)],
    ['-999 for longer than the warm-up', (i, heat) => (i < 600 ? -999 : heat)],
    ['zeros at its start', (i, heat) => (i < 30 ? 0 : heat)],
    ['zeros for longer than the warm-up', (i, heat) => (i < 400 ? 0 : heat)],
    ['a cold start', (i, heat, random) => (i < 60 ? 5 + random.normal() : heat)],
    ['coming late, with -999 at first', (i, heat) => (i < 400 ? null : i < 420 ? -999 : heat)],
  ])('%s', (_, change) => expectQuietAndAlert(judged(overheating(change), 1000)));

  const smooth = (change) => {
    const heat = wandering(new Random(seed), 0.95);
    return rows(3050, (i) => ({ heat: change(i) ?? 70 + heat() + 12 * (i >= 3000), fault: i >= 3000 }));
  };

  test('a stop that began in the warm-up and outlasted it, though its readings are smooth', () =>
    expectQuietAndAlert(
      judged(
        smooth((i) => (within(i, 100, 200) ? 0 : null)),
        1000,
      ),
    ));

  test('a level that it keeps going back to, which stays within its band', () => {
    const { detector } = judged(smooth((i) => (i % 900 < 100 ? 0 : null)).slice(0, 2600), 0);
    expect(detector.summary('default').model.features[0].band.low).toBeLessThan(10);
  });

  test.each([1000, 0.001, 1.8])('a new unit of %f times the old, once that is accepted', (factor) => {
    const events = overheating((i, heat) => (i < 1500 ? heat : factor * heat));
    expectQuietAndAlert(judged(events, 1600, {}, { 1600: 'accept' }));
  });

  test.each([1000, 0.001])('a new unit of %f times the old, accepted before its noise has shown', (factor) => {
    const events = overheating((i, heat) => (i < 1500 ? heat : factor * heat));
    expectQuietAndAlert(judged(events, 1505, {}, { 1505: 'accept' }));
  });

  test.each([
    [1, 60],
    [60, 1],
  ])('its polling goes from every %i s to every %i', (before, after) => {
    const random = new Random(seed);
    const load = wandering(random, 0.995);
    let time = START;
    const events = Array.from({ length: 4050 }, (_, i) => {
      const seconds = i < 3000 ? before : after;
      const level = Array.from({ length: seconds }, load).at(-1);
      const current = 12 + level + 0.03 * random.normal() + 1.5 * (i >= 4000);
      return {
        time: (time += seconds * SECOND),
        flow: 30 + 2 * level + 0.05 * random.normal(),
        current,
        fault: i >= 4000,
      };
    });
    expectQuietAndAlert(judged(events, 3000));
  });

  test('a long history with a long shutdown late in it', () => {
    const events = fan({ events: 5550, seed }, (i, random, { heat }) =>
      within(i, 3000, 700)
        ? { speed: 0, power: 0, heat: 20 + 0.2 * random.normal() }
        : { heat: heat + 10 * (i >= 5500), fault: i >= 5500 },
    );
    expectQuietAndAlert(judged(events, 5000, { train: 5000 }));
  });

  test('a history with a shutdown and a holiday in it', () => {
    const random = new Random(seed);
    const events = rows(
      11 * 672,
      (i) => {
        const day = Math.floor(i / 96);
        const due = day % 7 < 5 && within(i % 96, 30, 40);
        const busy = due && !within(day, 35, 7) && day !== 50 && day !== 73;
        return {
          power: (busy ? 200 : 40) + 4 * random.normal(),
          air: (busy ? 50 : 10) + random.normal(),
          fault: due && day === 73,
        };
      },
      15 * MINUTE,
    );
    expectQuietAndAlert(judged(events, 9 * 672, { train: 9 * 672 }));
  });
});

test.each([
  ['a short stop', 40 * SECOND, {}],
  ['a new number', SECOND, { runs: { field: 'flight' } }],
])(
  'a flight that follows %s does not page for beginning with more fuel than the last ended with',
  (_, gap, options) => {
    const random = new Random(1);
    const events = Array.from({ length: 4800 }, (_, i) => {
      const flight = Math.floor(i / 600);
      const time = START + i * SECOND + flight * (gap - SECOND);
      return {
        time,
        flight: `f${flight}`,
        fuel: 50 - (i % 600) / 30 + 0.02 * random.normal(),
        volts: 28 + random.normal(),
      };
    });
    expect(
      watch(events, options)
        .pages(600)
        .filter(({ at }) => at % 600 < 5),
    ).toEqual([]);
  },
);
