import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeWith } from '../../support/needs.mjs';
import { sharedRedis, uniqueName } from '../../support/services.mjs';
import { jsonLines } from '../../support/tailwatch.mjs';
import { EVENTS, Site } from './site.js';

async function stoppedAt(end) {
  const site = new Site();
  await site.startInProcess();
  await site.sendUpTo(end);
  await site.daemon.stop();
  return site;
}

describe('tailwatch state, on a folder', () => {
  it('lists and exports beside a running daemon, and resets a key once that has stopped', async () => {
    const site = await stoppedAt(900);
    await site.startInProcess();
    expect((await site.state('list')).stdout).toMatch(
      /http\/0: 2 keys, next offset 900.*\n.*KEY.*\n +pump-0 +scored +450/,
    );
    expect(jsonLines((await site.state('export', 'pump-1')).stdout)).toMatchObject([
      { type: 'partition', partition: 'http/0', offset: 900 },
      { type: 'key', key: 'pump-1', summary: { events: 450 }, model: { head: {} } },
    ]);
    expect(await site.state('reset', 'pump-0')).toMatchObject({ code: 1, stderr: expect.stringContaining('in use') });

    await site.daemon.stop();
    expect(await site.state('reset')).toMatchObject({ code: 2 });
    expect(await site.state('reset', 'pump-9')).toMatchObject({ code: 2, stderr: expect.stringContaining('"pump-9"') });
    expect(await site.state('reset', '--key', 'pump-0')).toMatchObject({ code: 0 });
    await site.startInProcess();
    await site.sendUpTo(902);
    expect(site.results.slice(900).map(({ status }) => status)).toEqual(['warming', 'scored']);
  });

  it('exports a model from which a new key is scored at its first event', async () => {
    const site = await stoppedAt(900);
    const file = site.path('pump.model');
    expect(await site.state('export', 'pump-0', '--model', file)).toMatchObject({ code: 0 });
    const daemon = await site.startInProcess({ model: { file } });
    const { body } = await daemon.post('/v1/events', { ...EVENTS[800], key: 'new-pump' });
    expect(body.results).toMatchObject([{ key: 'new-pump', status: 'scored', anomaly: true }]);
  });

  it('is the way out of a corrupt checkpoint, which the daemon reports and leaves as it is', async () => {
    const site = await stoppedAt(900);
    const file = site.path('checkpoints', 'http%2F0.state');
    const damaged = readFileSync(file).fill(7, 2000, 2010);
    writeFileSync(file, damaged);
    const daemon = await site.spawn();
    expect(await site.problem('checkpoint-corrupt')).toMatchObject({ blocking: true, partition: 'http/0' });
    await daemon.logged(/checkpoint-corrupt/);
    expect(await site.sendUpTo(901)).toMatchObject({ status: 503 });
    await daemon.stop();
    expect(readFileSync(file).equals(damaged)).toBe(true);
    expect(await site.state('list')).toMatchObject({ code: 1, stderr: expect.stringContaining('damaged at byte') });

    expect(await site.state('reset', '--all')).toMatchObject({
      code: 0,
      stdout: 'Reset @fleet\nReset http/0\n',
    });
    await site.startInProcess();
    expect((await site.sendUpTo(901)).body.results).toMatchObject([{ id: 'http/0/900', status: 'warming' }]);
  });
});

describeWith(['redis'], 'tailwatch state, on Redis', () => {
  it('lists, exports and resets under a running daemon, which picks the reset up', async () => {
    const site = new Site({ redis: { url: (await sharedRedis()).url, prefix: uniqueName() } });
    const daemon = await site.startInProcess({ state: { checkpointEvery: '100ms' } });
    await site.sendUpTo(900);
    await daemon.post('/v1/keys/pump-1/mute', {});
    expect(jsonLines((await site.state('list', '--json')).stdout)).toMatchObject([
      { partition: 'http/0', key: 'pump-0', events: 450, muted: false },
      { partition: 'http/0', key: 'pump-1', events: 450, muted: true },
    ]);
    expect(jsonLines((await site.state('export')).stdout).map(({ type }) => type)).toEqual(['partition', 'key', 'key']);

    expect(await site.state('reset', '--partition', 'http/0')).toMatchObject({ code: 0 });
    await daemon.logged(/"keys":0,"from":900/);
    await daemon.ready();
    expect((await site.sendUpTo(901)).body.results).toMatchObject([{ id: 'http/0/900', status: 'warming' }]);
  });
});
