import { appendFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DISK_FAULTS, Site, undisturbed } from './site.js';

describe('the embedded daemon', () => {
  it('keeps what it acknowledged through kill -9, a torn journal and SIGTERM, and refuses a second process', async () => {
    const site = new Site();
    const first = await site.start();
    await site.sendUpTo(500);
    const second = await site.spawn();
    expect(await second.exited).toMatchObject({ code: 1 });
    expect(second.stderr).toContain('is in use by another tailwatch process');
    await first.kill();

    const segment = readdirSync(site.path('journal')).find((name) => name.endsWith('.journal'));
    appendFileSync(site.path('journal', segment), 'half a request');
    await site.start();
    expect(await site.problem('journal-torn')).toMatchObject({ blocking: false });
    await site.sendUpTo(810);
    expect(await site.daemon.metric('tailwatch_events_total')).toBe(310);
    expect(await site.daemon.stop()).toEqual({ code: 0, signal: null });

    await site.startInProcess();
    expect(await site.daemon.logged(/Restored/)).toMatchObject({ from: 810, keys: 2 });
    await site.sendUpTo();
    expect(site.results).toEqual(await undisturbed());
  });

  it.each([
    ['its records', 3],
    ['its header', 4],
  ])('comes back whole from a kill while a checkpoint writes %s', async (_, write) => {
    const site = new Site();
    await site.start({}, { nodeArgs: DISK_FAULTS, env: { KILL_AT_WRITE: write } });
    await site.sendUpTo(810);
    expect(await site.daemon.stop()).toMatchObject({ signal: 'SIGKILL' });
    await site.startInProcess();
    await site.sendUpTo();
    expect(site.results).toEqual(await undisturbed());
  });

  it('keeps a command, and the incident that it closed, through kill -9', async () => {
    const site = new Site();
    await site.start();
    await site.sendUpTo(812);
    expect(await site.daemon.post('/v1/keys/pump-0/mute', {})).toMatchObject({ status: 200 });
    await site.daemon.kill();
    const daemon = await site.startInProcess();
    expect((await daemon.request('/v1/keys/pump-0')).body).toMatchObject({ muted: true, events: 406 });
    const { incidents } = (await daemon.request('/v1/incidents')).body;
    expect(incidents).toContainEqual(expect.objectContaining({ key: 'pump-0', resolution: 'muted' }));
  });

  it('refuses requests while the disk is full, says so, and recovers by itself', async () => {
    const site = new Site();
    const full = site.path('full');
    const faults = { nodeArgs: DISK_FAULTS, env: { DISK_FULL_WHILE: full } };
    const daemon = await site.start({ state: { checkpointEvery: '100ms' } }, faults);
    await site.sendUpTo(500);
    writeFileSync(full, '');
    expect(await site.sendUpTo(900)).toMatchObject({
      status: 503,
      body: { error: { message: expect.stringContaining('no space left') } },
    });
    expect(await site.problem('disk-full')).toMatchObject({
      blocking: true,
      remedy: expect.stringContaining('Free some space'),
    });
    expect(await daemon.metric('tailwatch_problem', { code: 'disk-full' })).toBeGreaterThan(0);
    expect((await daemon.request('/healthz')).status).toBe(200);

    rmSync(full);
    await daemon.ready();
    await site.sendUpTo(700);
    await daemon.kill();
    await site.startInProcess();
    await site.sendUpTo();
    expect(site.results).toEqual(await undisturbed());
  });
});
