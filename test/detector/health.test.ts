import { describe, expect, test } from 'vitest';
import { alertShare, fan, SECOND, watch, within } from './support/streams.js';

const blaming = (feature, view) => [{ contributors: { 0: { feature, view } } }];

describe.each([1, 2])('with seed %i, a sensor', (seed) => {
  const from3000 = (change) => watch(fan({ events: 3400, seed }, (i, ...rest) => i >= 3000 && change(...rest)));

  test('that vanishes pages once, and is then done without', () => {
    const { results, pages, incidents } = from3000(() => ({ heat: null }));
    expect(pages(1000)).toMatchObject(blaming('heat', 'missing'));
    expect(incidents.at(-1)).toMatchObject({ state: 'closed', resolution: 'accepted' });
    expect(alertShare(results, 3050)).toBeLessThan(0.01);
  });

  test('that loses all its variation but the last digit is frozen', () => {
    const { results, pages } = from3000((random) => ({ heat: 45 + 0.01 * random.integer(2) }));
    expect(pages(1000)).toMatchObject(blaming('heat', 'frozen'));
    expect(alertShare(results, 3030)).toBe(1);
  });

  test('that turns noisy is called so, and keeps one kind', () => {
    const { results, pages } = from3000((random) => ({ heat: 45 + 2.5 * random.normal() }));
    const late = results.slice(3100).filter(({ anomaly }) => anomaly);
    expect(pages(1000)).toHaveLength(1);
    expect(late.length).toBeGreaterThan(150);
    expect(late.filter(({ contributors }) => contributors[0].view === 'noise').length).toBeGreaterThan(late.length / 2);
    expect([...new Set(late.map(({ cluster }) => cluster.id))]).toEqual(['heat:high']);
  });

  test.each(['blank', 'held'])('that is slow and %s between its readings alerts for all of a fault', (between) => {
    let last;
    const slow = (i, _, { heat }) => {
      if (i % 40 === 0) last = heat + (within(i, 12_000, 800) ? 25 : 0);
      return { heat: i % 40 === 0 || between === 'held' ? last : null };
    };
    const { results, pages } = watch(fan({ events: 13_500, every: SECOND, seed }, slow));
    // It has given only 300 readings, and each stands for 40 events.
    expect(pages(6000, 12_000).length).toBeLessThanOrEqual(1);
    expect(pages(12_000).map(({ at }) => at)).toEqual([12_000]);
    expect(alertShare(results, 12_000, 12_800)).toBe(1);
    expect(alertShare(results, 12_850)).toBeLessThan(0.02);
  });

  test('that counts rare errors pages when they come faster, though no value is new', () => {
    const errors = (i, random) => ({ errors: Number(random.uniform() < (within(i, 6000, 150) ? 0.3 : 0.006)) });
    const { pages } = watch(fan({ events: 6300, seed }, errors));
    expect(pages(2500, 6000)).toEqual([]);
    expect(pages(6000)).toMatchObject([{ contributors: { 0: { feature: 'errors' } } }]);
  });
});
