import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { simulateFleet } from '../../src/simulator/fleet.js';
import { alertShare, DAY, fan, MINUTE, SECOND, START, watch, within } from './support/streams.js';

describe.each([1, 2, 3, 4, 5, 6])('with seed %i', (seed) => {
  describe('a machine with modes', () => {
    test('that stops and starts goes quiet, though its warm-up saw no stop, and still shows a worn bearing', () => {
      const random = new Random(seed);
      let [on, left] = [true, 500];
      const events = Array.from({ length: 9000 }, (_, i) => {
        if (left-- === 0) [on, left] = [!on, 80 + random.integer(100)];
        const worn = within(i, 8500, 60);
        const running = Number(on || worn);
        const shake = (0.05 + 2 * running) * (1 + 0.05 * random.normal()) + Number(worn);
        return { speed: running * (900 + 4 * random.normal()), power: running * (6 + 0.1 * random.normal()), shake };
      });
      const { results, pages } = watch(events);
      expect(pages(4000, 8500)).toEqual([]);
      expect(alertShare(results, 8500, 8560)).toBeGreaterThan(0.8);
      expect(pages(8500, 8560)).toMatchObject([{ contributors: { 0: { feature: 'shake', direction: 'high' } } }]);
    });

    test('pages for a shake at full speed that is less than that of every run-up', () => {
      const random = new Random(seed);
      const events = Array.from({ length: 9000 }, (_, i) => {
        const t = i % 900;
        const speed = Math.max(0, Math.min(1, (t - 120) / 50, (850 - t) / 50));
        const shake = within(t, 120, 50) ? 9 : within(i, 8500, 100) ? 8.5 : 0.2 + 3 * speed;
        const power = speed && (within(t, 120, 150) ? 8 : 5) + 0.15 * random.normal();
        return {
          speed: speed && 900 * speed + 10 * random.normal(),
          power,
          shake: shake * (1 + 0.08 * random.normal()),
        };
      });
      const { results, pages } = watch(events);
      expect(pages(6300, 8500)).toEqual([]);
      expect(pages(8500, 8600)).toMatchObject([{ contributors: { 0: { feature: 'shake' } } }]);
      expect(results.slice(8520, 8600).find(({ anomaly }) => anomaly).contributors[0].expected).toBeLessThan(4.5);
    });

    test('such as an aircraft is quiet from its second flight', () => {
      const fleet = simulateFleet({ aircraft: 1, flights: true, faults: false, seed });
      const events = Array.from({ length: 9000 }, () => fleet.next().value);
      const after = (from, holds) => events.findIndex((event, i) => i > from && holds(event.airspeed));
      const landed = after(
        after(0, (speed) => speed > 200),
        (speed) => speed < 30,
      );
      // Flights differ in length, and the first includes its parking.
      const second = after(landed, (speed) => speed > 60);
      const { results } = watch(events);
      expect(second).toBeGreaterThan(1000);
      expect(alertShare(results, 0, second)).toBeLessThan(0.15);
      expect(alertShare(results, second)).toBeLessThan(0.01);
    });
  });

  describe('a nightly job', () => {
    const job = (runs) => (i, random) => runs(Math.floor(i / 288), i % 288) && { heat: 60 + random.normal() };
    const days = (count, start) => ({ events: count * 288, every: 5 * MINUTE, seed, start });

    test('pages when it fails to run, and says what was expected', () => {
      const { pages } = watch(
        fan(
          days(12),
          job((day, slot) => day !== 10 && within(slot, 30, 5)),
        ),
      );
      expect(pages(4 * 288, 10 * 288)).toEqual([]);
      expect(pages(10 * 288)).toMatchObject([
        { contributors: { 0: { feature: 'heat', view: 'cycle', direction: 'low', expected: expect.closeTo(60, -1) } } },
      ]);
    });

    test.each([
      ['is slight, and lasts for four hours', 7, 48, 0],
      ['starts up to ten minutes early or late', 25, 24, 2],
    ])('pages once when it fails to run, though it %s', (_, height, length, jitter) => {
      const starts = new Random(seed);
      const start = Array.from({ length: 16 }, () => 60 + starts.integer(2 * jitter + 1) - jitter);
      const runs = (day, slot) => day !== 14 && within(slot, start[day], length);
      const { pages } = watch(
        fan(days(16), (i, _, { heat }) => runs(Math.floor(i / 288), i % 288) && { heat: heat + height }),
      );
      expect(pages(7 * 288, 14 * 288)).toEqual([]);
      expect(pages(14 * 288, 15 * 288)).toMatchObject([{ contributors: { 0: { feature: 'heat', view: 'cycle' } } }]);
    });

    test('keeps to the local clock through daylight saving', () => {
      const events = fan(
        days(14, Date.UTC(2026, 2, 1)),
        job((day, slot) => within(slot, day < 7 ? 120 : 108, 5)),
      );
      const pagesIn = (timeZone) => watch(events, { model: { timeZone } }).pages(4 * 288).length;
      expect(pagesIn('America/New_York')).toBe(0);
      expect(pagesIn('UTC')).toBeGreaterThan(0);
    });
  });

  test('weekends become normal, and a weekday at rest does not', () => {
    const events = fan({ events: 7 * 672, every: 15 * MINUTE, seed }, (i, random) => {
      const day = Math.floor(i / 96);
      const busy = day % 7 < 5 && within(i % 96, 28, 44) && day !== 44;
      return { speed: (busy ? 900 : 300) + 10 * random.normal(), power: (busy ? 6 : 1) + 0.1 * random.normal() };
    });
    const { results, pages } = watch(events);
    expect(pages(21 * 96, 44 * 96)).toEqual([]);
    expect(alertShare(results, 44 * 96 + 28, 44 * 96 + 72)).toBeGreaterThan(0.5);
  });

  describe("a machine's own rhythm", () => {
    const PERIOD = 311;
    const purge = (runs) =>
      watch(
        fan({ events: 24 * PERIOD, every: MINUTE, seed }, (i, random) => runs(i) && { heat: 60 + random.normal() }),
      );
    const due = (i) => within(i % PERIOD, 280, 6);

    test('is learned, and a missed beat pages', () => {
      const { pages } = purge((i) => due(i) && Math.floor(i / PERIOD) !== 21);
      expect(pages(10 * PERIOD, 21 * PERIOD)).toEqual([]);
      expect(pages(21 * PERIOD)).toMatchObject([{ contributors: { 0: { feature: 'heat', view: 'cycle' } } }]);
    });

    test('does not excuse a beat out of turn', () => {
      const { pages } = purge((i) => due(i) || within(i, 21 * PERIOD + 100, 6));
      expect(pages(10 * PERIOD).map(({ at }) => at)).toEqual([21 * PERIOD + 100]);
    });

    test('shows a stroke that falls short, though every reading is in range', () => {
      const random = new Random(seed);
      const stroke = (i) => (within(i, 4000, 150) ? 3 : 10) * Math.sin(i / 9.7) + 0.3 * random.normal();
      const { pages } = watch(Array.from({ length: 4200 }, (_, i) => ({ time: START + i * SECOND, ram: stroke(i) })));
      expect([pages(1000, 4000).length, pages(4000, 4150).length]).toEqual([0, 1]);
    });
  });

  describe('a sensor that only climbs', () => {
    test('is followed, so that a jump on top of the trend shows', () => {
      const wear = (i, random) => ({ wear: 0.03 * i + random.normal() + (within(i, 6000, 40) ? 20 : 0) });
      const { results, pages } = watch(fan({ events: 6300, seed }, wear));
      expect(pages(2000).map(({ at }) => at)).toEqual([6000]);
      expect(alertShare(results, 6000, 6040)).toBeGreaterThan(0.5);
      expect(results[6000].contributors[0]).toMatchObject({ feature: 'wear', expected: expect.closeTo(180, -1) });
    });

    test('may be an undeclared counter that resets', () => {
      let total = 0;
      const count = (i, random) => ({
        total: (total = (i % 1700 && total) + (within(i, 6000, 40) ? 90 : 15) + random.integer(10)),
      });
      const { results, pages } = watch(fan({ events: 6300, seed }, count));
      expect(pages(1000).map(({ at }) => Math.floor(at / 10))).toEqual([600]);
      expect(alertShare(results, 6000, 6040)).toBeGreaterThan(0.5);
    });
  });

  test('a leak that takes weeks is not learned away', () => {
    const leak = (i, _, { heat }) => ({ heat: heat + Math.max(0, i - 4000) / 600 });
    const { results, pages } = watch(fan({ events: 11_000, every: 10 * MINUTE, seed }, leak));
    expect(pages(4000)[0].contributors[0]).toMatchObject({ feature: 'heat', direction: 'high' });
    expect(alertShare(results, 4000)).toBeGreaterThan(0.05);
  });

  test('time without events does not count towards accepting a fault', () => {
    const events = fan({ events: 3000, seed }, (i, _, { heat }) => ({
      ...(i >= 2500 && { heat: heat + 7 }),
      ...(i >= 2600 && { time: START + i * 10 * SECOND + DAY }),
    }));
    expect(alertShare(watch(events).results, 2600)).toBeGreaterThan(0.95);
  });
});
