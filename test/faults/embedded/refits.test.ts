import { describe, expect, it } from 'vitest';
import { EVENTS, REFIT_FAULTS, Site, undisturbed } from './site.js';

async function siteWith(fault, trips, refit) {
  const site = new Site();
  const env = { REFIT_FAULT: fault, REFIT_FAULT_AT: trips };
  await site.start({ refit: { schedule: 'never', workers: 1, ...refit } }, { nodeArgs: REFIT_FAULTS, env });
  return site;
}

describe('a refit worker', () => {
  it('that dies once is replaced, and no result changes', async () => {
    const site = await siteWith('die', '1');
    await site.sendUpTo();
    expect(site.results).toEqual(await undisturbed());
    expect(await site.daemon.metric('tailwatch_refits_total', { outcome: 'failed' })).toBe(0);
  });

  it.each([
    ['hang', '1', { timeout: '3s' }],
    ['throw', '1', {}],
    ['die', '1,2', {}],
  ])('whose fit fails (%s) is counted, and scoring goes on', async (fault, trips, refit) => {
    const site = await siteWith(fault, trips, refit);
    await site.sendUpTo();
    expect(site.results).toHaveLength(EVENTS.length);
    expect(site.results[1202]).toMatchObject({ anomaly: true });
    expect(await site.problem('refit-failed')).toMatchObject({ blocking: false });
    expect(await site.daemon.metric('tailwatch_refits_total', { outcome: 'failed' })).toBeGreaterThan(0);
    expect(await site.daemon.stop()).toMatchObject({ code: 0 });
  });

  it('that is running at kill -9 runs again, and the unanswered request counts once', async () => {
    const site = await siteWith('kill', '1');
    await site.sendUpTo(1300).catch(() => {});
    await site.daemon.exited;
    const daemon = await site.startInProcess();
    const { results } = (await daemon.post('/v1/events', EVENTS.slice(1300))).body;
    expect(results.map(({ score }) => score)).toEqual((await undisturbed()).slice(1300).map(({ score }) => score));
  });
});
