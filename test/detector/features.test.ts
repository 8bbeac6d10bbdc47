import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { Detector } from '../../src/index.js';
import { alertShare, altered, blamed, MEMORIES, noise, scoreAll } from './support/streams.js';

const scores = (results) => results.map(({ score }) => score);

describe.each(MEMORIES)('in %s', (_, memory) => {
  const normal = noise({ events: 3000, memory });
  const at = (events, i, fields) => altered(events, i, i + 1, () => fields);

  test('units and offsets do not change the result', () => {
    const events = at(normal, 2000, { s0: 8 });
    const converted = altered(events, 0, Infinity, ({ s0, s1, s2 }) => ({
      s0: 1.8 * s0 + 32,
      s1: 1e-9 * s1,
      s2: 1e9 * s2 - 1e12,
    }));
    const [plain, other] = [scoreAll(events), scoreAll(converted)];
    other.forEach(({ score }, i) => expect(score ?? 0).toBeCloseTo(plain[i].score ?? 0, 4));
    expect(other[2000].cluster.id).toBe(plain[2000].cluster.id);
  });

  test('the order of fields changes nothing', () => {
    const random = new Random(3);
    const shuffled = normal.map((event) => Object.fromEntries(random.shuffled(Object.entries(event))));
    expect(scoreAll(shuffled)).toEqual(scoreAll(normal));
  });

  test('a missing reading is neither zero nor extreme, and the event is scored on the rest', () => {
    const gappy = altered(normal, 0, Infinity, ({ s0 }, i) => ({ s0: i % 7 === 0 ? null : s0 + 1000 }));
    const results = scoreAll(at(gappy, 2100, { s1: 10 }));
    expect(alertShare(results, 256)).toBeLessThan(0.01);
    expect(blamed(results[2100])[0]).toBe('s1');
    expect(blamed(results[2100])).not.toContain('s0');
  });

  test('a feature may appear and disappear, and is watched while it is there', () => {
    const random = new Random(5);
    const joined = altered(normal, 1000, 2500, () => ({ late: 500 + 20 * random.normal() }));
    const results = scoreAll(at(joined, 2000, { late: 900 }));
    expect(alertShare(results, 1000)).toBeLessThan(0.01);
    expect(blamed(results[2000])[0]).toBe('late');
  });

  test('a deviation under the minimum does not alert', () => {
    const results = scoreAll(at(at(normal, 2000, { s0: 15 }), 2100, { s0: 25 }), {
      features: { s0: { minDeviation: 20 } },
    });
    expect([results[2000].anomaly, results[2100].anomaly]).toEqual([false, true]);
  });

  test('a deviation in the other direction does not alert, not even through a related sensor', () => {
    const paired = altered(normal, 0, Infinity, ({ s0, s1 }) => ({ s1: s0 + 0.2 * s1 }));
    const results = scoreAll(at(at(paired, 2000, { s0: -15 }), 2100, { s0: 15 }), {
      features: { s0: { direction: 'high' } },
    });
    expect([results[2000].anomaly, results[2100].anomaly]).toEqual([false, true]);
  });

  test('a counter is judged by its rate, and may reset', () => {
    let total = 0;
    const events = altered(normal, 0, Infinity, ({ s0 }, i) => ({
      s0: (total = i % 700 === 0 ? 0 : total + 100 + s0 + (i === 2500 ? 50 : 0)),
    }));
    const results = scoreAll(events, { features: { s0: { kind: 'counter' } } });
    expect([700, 701, 1400, 1401, 2100, 2101].filter((i) => results[i].anomaly)).toEqual([]);
    expect(results[2500].contributors[0]).toMatchObject({
      feature: 's0',
      value: expect.closeTo(150, -1),
      expected: expect.closeTo(100, 0),
    });
  });

  test('an angle may wrap', () => {
    const events = altered(normal, 0, Infinity, ({ s0 }) => ({ s0: (354 + 2.5 * s0 + 360) % 360 }));
    const results = scoreAll(at(events, 2500, { s0: 30 }), { features: { s0: { kind: 'angle' } } });
    expect(events.filter(({ s0 }) => s0 < 10).length).toBeGreaterThan(5);
    expect(alertShare(results, 256)).toBeLessThan(0.01);
    expect(results[2500].contributors[0]).toMatchObject({
      feature: 's0',
      direction: 'high',
      value: 30,
      expected: expect.closeTo(-6, -1),
    });
  });
});

test('an angle that turns full circle stays quiet as it does', () => {
  const events = altered(noise({ events: 6000, memory: 0.9 }), 0, Infinity, ({ s0 }, i) => ({
    s0: (0.7 * i + s0 + 360) % 360,
  }));
  const results = scoreAll(events, { features: { s0: { kind: 'angle' } } });
  expect(results.slice(1500).filter((result) => blamed(result)[0] === 's0').length).toBeLessThan(5);
});

test('an event with every reading missing is skipped, and changes no later score', () => {
  const events = noise({ events: 600 }).map(({ s0, s1 }) => ({ s0, s1 }));
  const results = scoreAll(events.toSpliced(400, 0, { s0: null, s1: NaN }));
  expect(results[400]).toMatchObject({ status: 'skipped', score: null, reason: expect.stringContaining('missing') });
  expect(scores(results.toSpliced(400, 1))).toEqual(scores(scoreAll(events)));
});

test('a feature may be named like a property of every object', () => {
  const events = noise({ events: 1001 }).map(({ s0, s1 }, i) =>
    JSON.parse(`{"__proto__": ${i === 1000 ? 50 : s0}, "constructor": ${s1}}`),
  );
  expect(scoreAll(events)[1000].cluster.id).toBe('__proto__:high');
});

test('a sensor too faint to have a scale does not spoil the others', () => {
  const events = altered(noise({ events: 1001 }), 0, Infinity, ({ s0, s1 }, i) => ({
    s0: s0 * 1e-320,
    s1: i === 1000 ? 12 : s1,
  }));
  expect(blamed(scoreAll(events)[1000])[0]).toBe('s1');
});

test('more sensors than one group of relations are all watched', () => {
  const events = altered(noise({ events: 501, sensors: 300 }), 500, 501, () => ({ s99: 20 }));
  expect(blamed(scoreAll(events)[500])[0]).toBe('s99');
});

test('names that keep changing are refused past a limit', () => {
  const detector = new Detector();
  const wide = (round) => Object.fromEntries(Array.from({ length: 2000 }, (_, j) => [`f${round}_${j}`, j]));
  expect([0, 1, 2].map((round) => detector.score(wide(round)).reason)).toEqual([
    undefined,
    undefined,
    'the model would have more than 4096 features',
  ]);
});

test('a view that is turned off finds nothing', () => {
  const events = altered(noise({ events: 1200 }), 1000, 1200, () => ({ s0: 0.1 }));
  expect(alertShare(scoreAll(events, { model: { views: ['level', 'relation'] } }), 1000)).toBeLessThan(0.02);
  expect(alertShare(scoreAll(events), 1030)).toBe(1);
});
