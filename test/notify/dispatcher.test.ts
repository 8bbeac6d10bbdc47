import { describe, expect, it } from 'vitest';
import { redacted } from '../../src/config/redact.js';
import { configSchema } from '../../src/config/schema.js';
import { Ledger } from '../../src/notify/ledger.js';
import { MemoryStore } from '../daemon/support/memory-ports.js';
import { eventually } from '../daemon/support/rig.js';
import { names } from '../support/plant.js';
import { plainServer } from '../support/scripted-server.mjs';
import { closed, dispatch, fresh, inTime, received, receiver, settingsOf, testClock } from './support.js';

describe('a receiver that is down', () => {
  it('is a problem that names no secret, keeps the newest of its queue, and holds up no other', async () => {
    let status = 302;
    const [hook, other] = [await receiver(() => status), await receiver()];
    const notify = { webhook: { url: `${hook.url}/secret` }, alertmanager: { url: other.url }, queue: 2 };
    const faults = names('pump', 4).map((key) => ({ ...closed(fresh(key)), late: true }));
    const { dispatcher, problem } = dispatch(notify, faults);
    await inTime('the drop', () => problem('notify-dropped'));
    expect(problem('notify-failing')).toMatchObject({ blocking: false, message: expect.stringContaining('302') });
    expect(JSON.stringify([problem('notify-failing'), redacted(configSchema.parse({ notify }))])).not.toMatch(
      '/secret',
    );
    expect(dispatcher.couriers.map((courier) => dispatcher.backlogOf(courier))).toEqual([0, 2]);
    expect(dispatcher.couriers[1].counts.dropped).toBe(2);
    status = 200;
    expect((await received(hook, 2)).map(({ body }) => body.key).sort()).toEqual(['pump-2', 'pump-3']);
    await inTime('the problem to clear', () => !problem('notify-failing'));
  });

  it('gets its notices from the next dispatcher, under the same ids', async () => {
    const attempts = [];
    const hook = await receiver((body) => (attempts.push(body) > 1 ? 200 : null));
    const first = dispatch({ webhook: { url: hook.url } }, [fresh('pump')]);
    await eventually('an attempt', () => attempts.length > 0);
    // Time must pass although that post never ends.
    testClock().holds.clear();
    await Promise.all([first.dispatcher.stop(), testClock().advance(5000)]);
    dispatch({ webhook: { url: hook.url } }, [], first);
    expect((await received(hook, 1))[0].body).toEqual(attempts[0]);
  });
});

describe('a receiver that asks for a pause', () => {
  it.each([
    ['seconds', () => '2'],
    ['a date', () => new Date(testClock().now() + 3000).toUTCString()],
  ])('in %s gets it, and then one post a second', async (_, retryAfter) => {
    const times = [];
    const url = await plainServer((request, response) => {
      request.resume();
      response.writeHead(times.push(testClock().now()) > 1 ? 200 : 429, { 'retry-after': retryAfter() }).end();
    });
    dispatch({ webhook: { url } }, [fresh('a', ['flow']), fresh('b', ['temp'])]);
    await inTime('both notices', () => times.length === 3);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(2000);
    expect(times[2] - times[1]).toBeGreaterThanOrEqual(1000);
  });
});

describe('the ledger', () => {
  it('is mended from memory when a failover brings back an older claim and record', async () => {
    const [hook, fault] = [await receiver(), fresh('pump')];
    const { fleet, store } = dispatch({ webhook: { url: hook.url } }, [fault]);
    await inTime('the stored delivery', () => store.writes.length === 2);
    const older = await store.port().claim('@dispatch');
    await older.write({ put: new Map([['ledger', new Ledger().encode()]]), remove: [] });
    fleet.incidents = [closed(fault)];
    expect((await received(hook, 2)).map(({ body }) => body.state)).toEqual(['opened', 'closed']);
    fleet.incidents = [closed(fault), fresh('another')];
    expect((await received(hook, 3))[2].body.key).toBe('another');
  });

  it('does not call a fault late because it was itself lost', async () => {
    const hook = await receiver();
    dispatch({ webhook: { url: hook.url } }, [{ ...fresh('pump'), foundAt: testClock().now() - 600_000 }]);
    expect(await received(hook, 1)).toMatchObject([{ body: { late: false } }]);
  });

  it('shuts out a dispatcher that has been replaced', async () => {
    const [hook, fault] = [await receiver(), fresh('pump')];
    const old = dispatch({ webhook: { url: hook.url } }, [fault]);
    await inTime('the stored delivery', () => old.store.writes.length === 2);
    old.fleet.owner = 'leaving';
    const next = dispatch({ webhook: { url: hook.url } }, [fault], old);
    await inTime('the takeover', () => next.dispatcher.scraped.length > 0);
    old.fleet.incidents = next.fleet.incidents = [fault, fresh('another')];
    await inTime('the old one to give up', () => old.dispatcher.scraped.length === 0);
    expect((await received(hook, 2)).map(({ body }) => body.key)).toEqual(['pump', 'another']);
  });

  it.each([
    ['damaged', 'notify-forgotten', (store) => store.of('@dispatch').set('ledger', Buffer.from('junk')) && undefined],
    [
      'unwritable',
      'notify-unstored',
      () => async (name, act) => (name === 'write' ? Promise.reject(new Error('full')) : act()),
    ],
  ])('stops no page when it is %s', async (_, code, spoil) => {
    const [hook, store] = [await receiver(), new MemoryStore()];
    const { problem } = dispatch({ webhook: { url: hook.url } }, [fresh('pump')], { store, step: spoil(store) });
    await inTime(code, () => problem(code));
    expect(await received(hook, 1)).toHaveLength(1);
  });
});

it.each([
  [{ alertmanager: { url: 'localhost:9093' } }, /begins with http/],
  [{ alertmanager: { labels: { severity: 'low' } } }, /sets this label itself/],
  [{ alertmanager: { labels: { 'a-b': 'c' } } }, /letters, digits/],
])('refuses the settings %j', (notify, complaint) => {
  expect(() => settingsOf(notify)).toThrow(complaint);
});
