import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { alertShare, altered, blamed, MEMORIES, noise, scoreAll } from './support/streams.js';

const studentT3 = (random) => random.normal() / Math.sqrt((2 * random.gamma(1.5)) / 3);
const SHAPES = {
  Gaussian: (random) => random.normal(),
  'heavy-tailed': studentT3,
  skewed: (random) => Math.exp(random.normal()),
  quantised: (random) => Math.round(2 * random.normal()),
};

describe('on a normal stream', () => {
  const expectRate = (results, rate, factor) => {
    const share = results.filter(({ score }) => score >= -Math.log10(rate)).length / results.length;
    expect(share).toBeGreaterThan(rate / factor);
    expect(share).toBeLessThan(rate * factor);
  };

  test.each(Object.keys(SHAPES))('%s sensors alert within a factor of 2 of the rate', (shape) => {
    const results = scoreAll(noise({ events: 40_000, sensors: 6, draw: SHAPES[shape] }));
    for (const rate of [0.01, 0.001]) expectRate(results, rate, 2);
  });

  test('a heavy tail in a short history is not trimmed away as faults', () => {
    const frozen = (seed) =>
      scoreAll(noise({ events: 6000, draw: studentT3, seed }), { train: 1000, freeze: true }).slice(1000);
    // A thousand events can only hint at a rate of one in a thousand.
    expectRate([1, 2, 3, 4, 5, 6].flatMap(frozen), 0.001, 3);
  });

  test.each([0.9, 0.99])('sensors with an autocorrelation of %f alert within a factor of 4', (memory) => {
    // Such alerts come in long runs, so one stream holds too few of them to measure their rate.
    const results = [1, 2, 3, 4].flatMap((seed) => scoreAll(noise({ events: 60_000, memory, seed })));
    for (const rate of [0.01, 0.001]) expectRate(results, rate, 4);
  });

  test('the alert rate moves the threshold and no score', () => {
    const events = noise({ events: 3000 });
    const [usual, eager] = [scoreAll(events), scoreAll(events, { alert: { rate: 0.05 } })];
    expect(eager.map(({ score }) => score)).toEqual(usual.map(({ score }) => score));
    expect(eager.every(({ score, anomaly }) => anomaly === score >= -Math.log10(0.05))).toBe(true);
  });
});

describe.each(MEMORIES)('beside %s', (_, memory) => {
  const normal = noise({ events: 8000, memory });
  const random = new Random(7);
  const setpoints = Array.from({ length: 40 }, () => 10 * random.integer(5));
  const STILL = {
    flat: () => 42,
    'on/off': (i) => Math.floor(i / 60) % 2,
    'seldom on': (i) => Number(i % 100 < 4),
    'late on/off': (i) => Math.floor(i / 250) % 2,
    'slow on/off': (i) => Math.floor(i / 300) % 2,
    stepped: (i) => setpoints[Math.floor(i / 200)],
    climbing: (i) => Math.floor(i / 100),
  };

  test.each(Object.keys(STILL))('a %s sensor stays quiet', (kind) => {
    const results = scoreAll(altered(normal, 0, Infinity, (_, i) => ({ still: STILL[kind](i) })));
    expect(results.filter((result) => blamed(result)[0] === 'still').length).toBeLessThanOrEqual(8);
  });

  test('a flat sensor that moves is reported', () => {
    const results = scoreAll(altered(normal.slice(0, 2000), 0, Infinity, (_, i) => ({ still: i === 1500 ? 43 : 42 })));
    expect(results[1500].contributors[0]).toMatchObject({ feature: 'still', direction: 'high', expected: 42 });
  });

  test('a daily peak stops alerting once it has come back, but only at its time and height', () => {
    const day = 288;
    const peak = (i) => (i % day >= 270 && i % day < 276 ? 12 : 0);
    let events = altered(noise({ events: 9 * day, memory, every: 300_000 }), 0, Infinity, ({ s0 }, i) => ({
      s0: s0 + peak(i),
    }));
    events = altered(events, 7 * day + 100, 7 * day + 101, () => ({ s0: 12 }));
    events = altered(events, 8 * day + 272, 8 * day + 273, () => ({ s0: 40 }));
    const results = scoreAll(events);
    const alertsInPeak = (days) => alertShare(results, days * day + 270, days * day + 280);
    expect(alertsInPeak(1)).toBeGreaterThan(0.5);
    expect([2, 3, 4, 5, 6, 7].map(alertsInPeak)).toEqual([0, 0, 0, 0, 0, 0]);
    expect([results[7 * day + 100].anomaly, results[8 * day + 272].anomaly]).toEqual([true, true]);
  });
});

test('a stream in which nothing ever moves never alerts', () => {
  const results = scoreAll(Array.from({ length: 2000 }, () => ({ a: 1, b: 0 })));
  expect(results.at(-1)).toMatchObject({ status: 'scored', score: 0 });
  expect(alertShare(results)).toBe(0);
});
