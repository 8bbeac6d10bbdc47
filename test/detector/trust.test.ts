import { describe, expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { simulateFleet } from '../../src/simulator/fleet.js';
import { alertShare, blamed, DAY, fan, MINUTE, SECOND, watch, within } from './support/streams.js';

describe.each([1, 2])('with seed %i', (seed) => {
  test('faults that keep coming in whole flights go on paging', () => {
    const fleet = simulateFleet({ aircraft: 1, flights: true, truth: true, seed });
    const rows = Array.from({ length: 15_000 }, () => fleet.next().value);
    const { pages } = watch(rows.map((row) => ({ ...row, label: undefined, fault: undefined, phase: undefined })));
    const starts = rows.flatMap(({ label }, i) => (label && !rows[i - 1].label ? [i] : []));
    expect(starts.length).toBeGreaterThan(15);
    expect(starts.filter((start) => pages(start, start + 40).length === 1).length).toBeGreaterThan(0.8 * starts.length);
  });

  test('a blip that keeps coming alerts every time, but pages again only if it lasts or is far worse', () => {
    const random = new Random(seed);
    const blips = Array.from({ length: 12 }, (_, k) => 3000 + 300 * k + random.integer(150));
    const { results, pages } = watch(
      fan({ events: 7400, seed }, (i, _, { heat }) => {
        if (i === 7200) return { heat: 1e6 };
        return { heat: heat + (blips.includes(i) || within(i, 6900, 10) ? 15 : 0) };
      }),
    );
    expect(blips.filter((i) => !results[i].anomaly)).toEqual([]);
    expect(pages(3000, 6800).map(({ at }) => at)).toEqual(blips.slice(0, 3));
    expect([pages(6900, 6910).length, pages(7200, 7201).length]).toEqual([1, 1]);
  });

  test('a daily job that keeps to its hour, but not to its minute, becomes normal', () => {
    const random = new Random(seed);
    const times = Array.from({ length: 14 }, (_, day) => 288 * day + 36 + random.integer(12));
    const { results } = watch(
      fan({ events: 14 * 288, every: 5 * MINUTE, seed }, (i) => times.includes(i) && { heat: 65 }),
    );
    expect(results[times[1]].anomaly).toBe(true);
    expect(times.slice(5).filter((i) => results[i].anomaly)).toEqual([]);
  });

  test('a sensor that often all but rests is still frozen when it repeats one value', () => {
    const { results, pages } = watch(
      fan({ events: 6200, seed }, (i, random) => {
        if (i >= 6000) return { heat: 45.5 };
        return within(i % 300, 0, 20 + i / 100) && { heat: 45 + 0.001 * random.normal() };
      }),
    );
    expect(pages(6000, 6100)).toMatchObject([{ contributors: { 0: { feature: 'heat', view: 'frozen' } } }]);
    expect(alertShare(results, 6030)).toBe(1);
  });

  test('a setting that changes overnight is not held against the machine for hours', () => {
    const events = fan({ events: 9000, every: SECOND, seed }, (i, random, { speed }) => ({
      setting: [29.6, 29.7, 29.65, 30.4][Math.min(3, Math.floor(i / 2000))],
      height: speed + random.normal(),
    })).map((event, i) => ({ ...event, time: event.time + DAY * Math.min(3, Math.floor(i / 2000)) }));
    expect(alertShare(watch(events).results, 6200)).toBeLessThan(0.01);
  });

  test('a machine that has moved far stays a little suspect after that is learned, but stops alerting', () => {
    const moved = (i, random, { speed, heat }) => i >= 6000 && { speed: speed + 5000, heat: heat + 200 };
    const events = fan({ events: 8000, seed }, (i, random, usual) => ({
      flow: random.normal() + (i >= 6000 ? 80 : 0),
      draw: random.normal() - (i >= 6000 ? 80 : 0),
      ...moved(i, random, usual),
    }));
    const { results } = watch(events);
    const median = (from, to) =>
      results
        .slice(from, to)
        .map(({ score }) => score)
        .sort((a, b) => a - b)[(to - from) >> 1];
    expect(median(5000, 6000)).toBeLessThan(0.5);
    expect(median(7000, 8000)).toBeGreaterThan(1.5);
    expect(alertShare(results, 7000)).toBeLessThan(0.005);
  });

  test('when a sensor is far from its level and two others have parted a little, it is blamed first', () => {
    const { results } = watch(
      fan({ events: 4100, seed }, (i, random, { speed }) => ({
        shaft: speed + 2 * random.normal() + (i >= 4000 ? 12 : 0),
        flow: random.normal() + (i >= 4050 ? 9 : 0),
      })),
    );
    expect(blamed(results[4049])[0]).toMatch(/shaft|speed/);
    expect(results.slice(4055).filter((result) => blamed(result)[0] !== 'flow')).toEqual([]);
  });

  test('of three sensors that move together, the one that drifts is blamed, and names the kind alone', () => {
    const { results } = watch(
      fan({ events: 4200, seed }, (i, random, { speed }) => ({
        shaft: speed + 2 * random.normal(),
        rotor: speed + 2 * random.normal() + Math.max(0, i - 4000) / 4,
      })),
    );
    const alerts = results.slice(4100).filter(({ anomaly }) => anomaly);
    expect(alerts.length).toBeGreaterThan(90);
    expect([...new Set(alerts.map((result) => `${blamed(result)[0]} ${result.cluster.id}`))]).toEqual([
      'rotor rotor:high',
    ]);
  });
});
