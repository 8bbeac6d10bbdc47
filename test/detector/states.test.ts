import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { Detector } from '../../src/index.js';
import { compressor, judged, rows, wandering, washer } from './support/machines.js';
import { alertShare, MINUTE, within } from './support/streams.js';

const WORDS = ['idle', 'heat', 'rinse', '__proto__'];
const DECLARED = { features: { programme: { kind: 'state' } } };

function expectPage({ falseAlarms, falsePages, page }, blamed) {
  expect(falseAlarms).toBeLessThan(0.01);
  expect(falsePages).toBeLessThanOrEqual(1);
  expect(page?.contributors[0]).toMatchObject(blamed);
}

describe.each([1, 2, 3, 4, 5, 6])('with seed %i', (seed) => {
  test.each([
    ['never stops', [1000, 1], { view: 'duration', direction: 'high' }],
    ['never starts again', [20, 1000], { view: 'duration', direction: 'low' }],
    ['cycles too fast', [3, 3], { view: 'cycling' }],
  ])('a compressor that %s pages', (_, lengths, blamed) => {
    const seen = judged(compressor(seed, lengths), 1500);
    expectPage(seen, { feature: 'current' });
    expect(seen.results[3250].contributors[0]).toMatchObject(blamed);
  });

  test('a flow that never returns to zero pages', () => {
    const random = new Random(seed);
    let [draw, left] = [0, 0];
    const events = rows(6500, (i) => {
      if (left-- <= 0)
        [draw, left] = draw > 0 ? [0, random.integer(50)] : [2 + 8 * random.uniform(), random.integer(9)];
      return { flow: draw + (i >= 6000 ? 0.4 + 0.02 * random.normal() : 0), fault: i >= 6000 };
    });
    expectPage(judged(events, 3000), { view: 'duration' });
  });

  test('so does one that used to reach zero only at night', () => {
    const random = new Random(seed);
    const draw = (hour) => (within(hour, 6, 17) ? 30 + 15 * Math.sin(hour) + 4 * random.normal() : 0);
    const leak = (i) => (i >= 27 * 96 ? 3 + 0.2 * random.normal() : 0);
    const events = rows(30 * 96, (i) => ({ flow: draw((i % 96) / 4) + leak(i), fault: i >= 27 * 96 }), 15 * MINUTE);
    expectPage(judged(events, 1000), { view: 'duration' });
  });

  test('a valve that shuts at a stroke, and stays on its usual bound, alerts only briefly', () => {
    const random = new Random(seed);
    const demand = wandering(random, 0.97);
    const events = rows(4400, (i) => ({
      milliamps: i >= 4000 ? 4 : i === 3999 ? 14 : Math.max(4, 9 + 3.5 * demand()),
    }));
    expect(alertShare(judged(events, 3000).results, 4020)).toBe(0);
  });

  test('an oscillation of uneven period that stops in mid-range pages', () => {
    const random = new Random(seed);
    let phase = 0;
    const events = rows(3200, (i) => {
      phase += (1 + 0.3 * Math.sin(i / 97)) / 6;
      return { stroke: (i < 3000 ? 10 * Math.sin(phase) : 0) + 0.3 * random.normal(), fault: i >= 3000 };
    });
    expectPage(judged(events, 1500), { feature: 'stroke' });
  });

  test('a tank may stay full for far longer than it ever has, but not half full', () => {
    const tank = (stopsAt) => {
      const random = new Random(seed);
      let [level, rising, rest] = [50, true, 0];
      return rows(4000, (i) => {
        if (i > 3500 && level >= stopsAt && level <= stopsAt + 3) return { level: stopsAt, fault: stopsAt < 100 };
        if (rest-- <= 0) level = Math.min(100, level + (rising ? 1.5 : -1) * (1 + 0.2 * random.normal()));
        if (level === 100 && rising) [rising, rest] = [false, 5 + random.integer(10)];
        rising ||= level < 30;
        return { level: level === 100 ? 100 : Math.min(100, level + 0.4 * random.normal()) };
      });
    };
    expect(judged(tank(100), 3000).falsePages).toBe(0);
    expect(judged(tank(60), 3000).page).toBeDefined();
  });

  test.each([
    ['words', WORDS, 1],
    ['codes', [7, 3, 9, 1], 1],
    ['words, with a lag', WORDS, 4],
  ])('a machine that says one state in %s, and draws the power of another, pages', (_, words, lag) => {
    const seen = judged(
      washer(seed, words, lag, (i) => (i >= 4350 ? { says: 2, draws: 3 } : null)),
      2000,
      DECLARED,
    );
    expectPage(seen, { feature: 'power' });
    expect(seen.results.at(-1).contributors[0]).toMatchObject({
      value: expect.closeTo(400, -2),
      expected: expect.closeTo(200, -2),
    });
  });

  test('a programme that stalls pages, with its word', () => {
    const events = washer(seed, WORDS, 1, (i) => (i >= 4000 ? { stalls: true } : null));
    expectPage(judged(events, 2000, DECLARED), {
      feature: 'programme',
      view: 'duration',
      state: events.at(-1).programme,
    });
  });
});

test('a state that is said only when it changes stands, and all goes on alike after a restore', () => {
  const events = washer(1, WORDS, 3, (i) => (within(i, 1400, 50) ? { says: 2, draws: 3 } : null)).slice(0, 1500);
  const scores = (detector, some) => some.map((event) => detector.score({ ...event, fault: null }).score);
  const terse = events.map((event, i) =>
    event.programme === events[i - 1]?.programme ? { ...event, programme: null } : event,
  );
  const first = new Detector(DECLARED);
  const early = scores(first, terse.slice(0, 1001));
  const late = scores(Detector.restore(first.save(), DECLARED), terse.slice(1001));
  expect([...early, ...late]).toEqual(scores(new Detector(DECLARED), events));
});

test('a field with more words than there is room for is still scored', () => {
  const random = new Random(1);
  const events = rows(2000, (i) => ({
    programme: `batch-${i >> 3}`,
    power: random.normal() + 20 * (i > 1990),
    fault: i > 1990,
  }));
  expectPage(judged(events, 1000, DECLARED), { feature: 'power' });
});
