import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { alertShare, altered, blamed, MEMORIES, noise, scoreAll } from './support/streams.js';

describe.each(MEMORIES)('in %s', (_, memory) => {
  const normal = noise({ events: 5000, memory });
  const spiked = (events, at, s1) => altered(events, at, at + 1, () => ({ s1 }));

  test('a spike alerts, with its sensor first and a cluster', () => {
    const result = scoreAll(spiked(normal, 2000, -9))[2000];
    expect(result).toMatchObject({ status: 'scored', anomaly: true, cluster: { id: 's1:low', known: false } });
    expect(result.contributors[0]).toMatchObject({ feature: 's1', direction: 'low', value: -9, view: 'level' });
    expect(Math.abs(result.contributors[0].expected)).toBeLessThan(0.5);
    expect(result.damex.extreme).toBe(true);
  });

  test('a spike leaves no echo, and a second one right after it alerts as much', () => {
    const results = scoreAll(spiked(spiked(normal, 2000, 30), 2003, 30));
    expect(results.slice(2000, 2010).map(({ anomaly }) => Number(anomaly))).toEqual([1, 0, 0, 1, 0, 0, 0, 0, 0, 0]);
    expect(results[2003].score).toBeGreaterThan(0.9 * scoreAll(spiked(normal, 2003, 30))[2003].score);
  });

  test('a bigger deviation scores higher, however far past the record', () => {
    const scores = [3, 5, 10, 1e3, 1e6, 1e30, 1e100].map(
      (size) => scoreAll(spiked(normal.slice(0, 1001), 1000, size))[1000].score,
    );
    scores.slice(1).forEach((score, i) => expect(score).toBeGreaterThan(scores[i]));
    expect(scores.every(Number.isFinite)).toBe(true);
  });

  test('each of a series of ever bigger spikes scores higher than the last', () => {
    const sizeAt = (i) => 10 * 3 ** ((i - 2000) / 50);
    const results = scoreAll(altered(normal, 2000, 2500, (_, i) => (i % 50 === 0 ? { s1: sizeAt(i) } : {})));
    const scores = results.filter((_, i) => i >= 2000 && i < 2500 && i % 50 === 0).map(({ score }) => score);
    expect(scores).toEqual(scores.toSorted((a, b) => a - b));
  });

  test.each([0, 100, 1000])('an absurd reading at event %i does not blind the model', (at) => {
    for (const absurd of [1e12, -Number.MAX_VALUE]) {
      const results = scoreAll(spiked(spiked(normal.slice(0, 2000), at, absurd), 1100, 9));
      expect(results[1100].anomaly).toBe(true);
      expect(alertShare(results, 1110)).toBeLessThan(0.01);
    }
  });

  test('a sensor stuck at a faulty level keeps alerting, and is not learned', () => {
    const results = scoreAll(
      spiked(
        altered(normal, 2000, 4500, () => ({ s1: 8 })),
        4800,
        8,
      ),
    );
    expect(alertShare(results, 2000, 4500)).toBe(1);
    expect(alertShare(results, 4502, 4800)).toBeLessThan(0.02);
    expect(results[4800].anomaly).toBe(true);
  });

  test('the return from a fault is no anomaly', () => {
    const results = scoreAll(altered(normal.slice(0, 2100), 2000, 2020, ({ s1 }) => ({ s1: s1 + 40 })));
    expect([alertShare(results, 2000, 2020), alertShare(results, 2020, 2030)]).toEqual([1, 0]);
  });

  test('a fault that keeps coming back keeps alerting', () => {
    const faulty = (i) => i >= 1000 && i % 200 < 5;
    const events = noise({ events: 12_000, memory }).map((event, i) =>
      faulty(i) ? { ...event, s2: event.s2 + 9 } : event,
    );
    const late = scoreAll(events).filter((_, i) => i > 8000 && faulty(i));
    expect(alertShare(late)).toBeGreaterThan(0.95);
    expect(late.at(-1).cluster).toMatchObject({ id: 's2:high', known: true });
  });

  test('a weak fault that fills a tenth of the time does not become normal', () => {
    const faulty = (i) => i >= 2000 && i % 200 < 20;
    const events = noise({ events: 12_000, memory }).map((event, i) =>
      faulty(i) ? { ...event, s2: event.s2 + 7 } : event,
    );
    expect(alertShare(scoreAll(events).filter((_, i) => i > 8000 && faulty(i)))).toBeGreaterThan(0.9);
  });

  test.each([2000, 4000])('spikes are caught although they made up 3%% of a history of %i events', (train) => {
    const events = altered(normal, 0, Infinity, (event, i) => (i % 33 === 0 ? { [`s${i % 4}`]: 12 } : event));
    expect(alertShare(scoreAll(events, { train }).filter((_, i) => i > train && i % 33 === 0))).toBeGreaterThan(0.95);
  });

  test('a sensor stuck far out keeps alerting for days when events are minutes apart', () => {
    const events = altered(noise({ events: 3000, memory, every: 300_000 }), 2100, Infinity, () => ({ s1: 15 }));
    expect(alertShare(scoreAll(events), 2100)).toBe(1);
  });

  test('one bad sensor among a hundred alerts', () => {
    const result = scoreAll(spiked(noise({ events: 2001, sensors: 100, memory }), 2000, 10))[2000];
    expect(result.anomaly).toBe(true);
    expect(blamed(result)[0]).toBe('s1');
  });

  describe('with two sensors that move together', () => {
    const random = new Random(2);
    const paired = normal.map((event) => ({ ...event, s1: event.s0 + 0.1 * random.normal() }));

    test('they alert when they part, though each is in its normal range', () => {
      const result = scoreAll(altered(paired, 3000, 3001, () => ({ s0: 1.3, s1: -1.3 })))[3000];
      expect(result.anomaly).toBe(true);
      expect(blamed(result).slice(0, 2).sort()).toEqual(['s0', 's1']);
      expect(result.contributors[0].view).toBe('relation');
    });

    test.each([7, 20])('a spike of %i in one is not blamed on the other', (size) => {
      const { cluster, contributors } = scoreAll(spiked(paired, 3000, size))[3000];
      expect(cluster.features).toEqual(['s1']);
      expect(contributors[0].share).toBeGreaterThan(0.8);
    });

    test('the loss of one does not alert on the other', () => {
      const results = scoreAll(altered(paired, 3000, 5000, () => ({ s1: null })));
      expect(alertShare(results, 3000)).toBeLessThan(0.005);
    });
  });

  test('a sensor that freezes in its normal range is reported', () => {
    const results = scoreAll(altered(normal, 3000, 3200, () => ({ s3: 0.25 })));
    expect(alertShare(results, 3030, 3200)).toBe(1);
    expect(results[3100].contributors[0]).toMatchObject({ feature: 's3', view: 'frozen' });
    expect(alertShare(results, 3200)).toBeLessThan(0.01);
  });

  test('a direction always agrees with the value and what was expected', () => {
    const contributors = scoreAll(normal, { alert: { rate: 0.1 } }).flatMap((result) => result.contributors);
    expect(contributors.length).toBeGreaterThan(500);
    expect(contributors.filter(({ direction, value, expected }) => value < expected !== (direction === 'low'))).toEqual(
      [],
    );
  });
});

test('a small lasting shift is found in a stream in time order', () => {
  const smooth = noise({ events: 3300, memory: 0.9, seed: 3 });
  const events = noise({ events: 3300 }).map((event, i) => ({ ...smooth[i], s3: event.s3 + (i >= 3000 ? 2.5 : 0) }));
  const results = scoreAll(events);
  expect(alertShare(results, 3030)).toBeGreaterThan(0.5);
  expect(blamed(results.findLast(({ anomaly }) => anomaly))[0]).toBe('s3');
});

test('faults are caught although they made up 7% of the history', () => {
  const random = new Random(4);
  const faulty = Array.from({ length: 6000 }, () => random.uniform() < 0.07);
  const events = noise({ events: 6000, sensors: 8 }).map((event, i) =>
    faulty[i] ? { ...event, s0: event.s0 + 7, s1: event.s1 - 7 } : event,
  );
  const tested = scoreAll(events, { train: 3000 })
    .map((result, i) => ({ ...result, faulty: faulty[i] }))
    .slice(3000);
  expect(alertShare(tested.filter(({ faulty }) => faulty))).toBeGreaterThan(0.95);
  expect(alertShare(tested.filter(({ faulty }) => !faulty))).toBeLessThan(0.01);
});
