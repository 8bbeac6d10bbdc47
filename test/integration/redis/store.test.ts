import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { SCRIPTS } from '../../../src/adapters/redis/scripts.js';
import { FencedError, StateLostError } from '../../../src/daemon/errors.js';
import { describeWith } from '../../support/needs.mjs';
import { ownRedis } from '../../support/own-redis.mjs';
import { startProxy } from '../../support/proxy.mjs';
import { until } from '../../support/until.mjs';
import { changes, contentOf, openStore } from './adapter.js';

async function open(context, options) {
  const redis = await ownRedis(context, options);
  return { redis, ...openStore(context, { url: redis.url }) };
}

/** A claim whose next call of a script can be held in the network until it has timed out. */
async function claimBehindProxy(context, redis) {
  const proxy = await startProxy(redis.port);
  context.onTestFinished(() => proxy.stop());
  const claim = await openStore(context, { url: `redis://${proxy.address}`, timeout: '3s' }).store.claim('t/0');
  await claim.write(changes({ a: 'old', b: 'old' }));
  return { claim, holdAt: (script) => proxy.holdAt(createHash('sha1').update(SCRIPTS[script].lua).digest('hex')) };
}

describeWith(['redis-server'], 'the Redis store', () => {
  it('changes only the records named, whatever their names and bytes', async (context) => {
    const { store } = await open(context);
    const claim = await store.claim('t/0');
    await claim.write(changes({ token: '1', '-a': '2', gone: '3', empty: '' }));
    await claim.write({
      put: new Map([['__proto__', Uint8Array.of(9, 0, 255).subarray(1)]]),
      remove: ['gone', 'never'],
    });
    await claim.write(changes({}));

    expect((await claim.names()).sort()).toEqual(['-a', '__proto__', 'empty', 'token']);
    const read = await store.inspect('t/0').read(['__proto__', 'gone', 'empty', 'token']);
    expect(read).toEqual([Buffer.of(0, 255), null, Buffer.of(), Buffer.from('1')]);
  });

  it('writes thousands of records and many megabytes, and leaves nothing in staging', async (context) => {
    const { store, redis } = await open(context);
    const records = Object.fromEntries(Array.from({ length: 9000 }, (_, i) => [`k${i}`, `${i} `.repeat(i % 600)]));
    await (await store.claim('t/0')).write(changes(records));

    expect(await contentOf(await store.claim('t/0'))).toEqual(records);
    expect(await redis.call('KEYS', '*staging')).toEqual([]);
  });

  it('keeps groups and partitions apart', async (context) => {
    const { store, redis } = await open(context);
    const { store: other } = openStore(context, { url: redis.url }, 'other}');
    const claims = [await store.claim('t/1'), await store.claim('t/0'), await other.claim('t/0')];
    for (const [i, claim] of claims.entries()) await claim.write(changes({ a: String(i) }));

    expect(await Promise.all(claims.map(contentOf))).toEqual([{ a: '0' }, { a: '1' }, { a: '2' }]);
    expect([await store.partitions(), await other.partitions()]).toEqual([['t/0', 't/1'], ['t/0']]);
  });

  it('refuses an older claim, even when a flush has made the epochs equal', async (context) => {
    const { store, redis } = await open(context);
    const [first, second] = [await store.claim('t/0'), await store.claim('t/0')];
    expect([first.epoch, second.epoch]).toEqual([1, 2]);
    await expect(first.write(changes({ a: 'stale' }))).rejects.toThrow(FencedError);
    await expect(first.read(['a'])).rejects.toThrow(FencedError);

    await redis.call('FLUSHALL');
    await expect(second.names()).rejects.toThrow(StateLostError);
    expect((await store.claim('t/0')).epoch).toBe(first.epoch);
    await expect(first.write(changes({ a: 'stale' }))).rejects.toThrow(FencedError);
  });

  it('notices that Redis has gone back to an earlier checkpoint', async (context) => {
    const { store, redis } = await open(context);
    const claim = await store.claim('t/0');
    await claim.write(changes({ a: '1' }));
    await redis.call('COPY', 'tailwatch:{group/t/0}:state', 'earlier');
    await claim.write(changes({ b: '2' }));
    await redis.call('RENAME', 'earlier', 'tailwatch:{group/t/0}:state');

    await expect(claim.write(changes({ c: '3' }))).rejects.toThrow(StateLostError);
  });

  it.concurrent.for([
    ['begin', { a: 'old', b: 'old' }],
    ['stage', { a: 'old', b: 'old' }],
    ['seal', { a: 'old', b: 'old' }],
    ['merge', { a: 'new', c: 'new' }],
  ])(
    'shows all or none of a write that stalls at %s, whose late arrival does no harm',
    async ([script, seen], context) => {
      const { store, redis } = await open(context);
      const { claim, holdAt } = await claimBehindProxy(context, redis);
      const held = holdAt(script);
      await expect(claim.write(changes({ a: 'new', c: 'new' }, ['b']))).rejects.toThrow('timed out');
      expect(await contentOf(store.inspect('t/0'))).toEqual(seen);

      await claim.write(changes({ a: 'newest' }));
      const letThrough = await held;
      await letThrough();
      expect(await contentOf(claim)).toEqual({ ...seen, a: 'newest' });
    },
  );

  it('rejects while Redis is down or full, and never reports absence', async (context) => {
    const { store, redis } = await open(context);
    const claim = await store.claim('t/0');
    await claim.write(changes({ a: '1' }));
    await redis.halt();
    await expect(claim.read(['a'])).rejects.toMatchObject({ code: 'redis-unavailable' });
    await expect(claim.names()).rejects.toThrow('ECONNREFUSED');

    await redis.start();
    await redis.call('CONFIG', 'SET', 'maxmemory', '1');
    await expect(claim.write(changes({ a: '2' }))).rejects.toMatchObject({ code: 'redis-full' });
    expect(await contentOf(claim)).toEqual({ a: '1' });
  });

  it('is claimed when full, takes the writes that make room, and keeps nothing of one that it refuses', async (context) => {
    const { store, redis } = await open(context);
    const large = 'x'.repeat(2 ** 20);
    await (await store.claim('t/0')).write(changes({ a: large, b: large, head: '1' }));
    const used = Number(/used_memory:(\d+)/.exec(await redis.call('INFO', 'memory'))[1]);
    await redis.call('CONFIG', 'SET', 'maxmemory', used + 2 ** 22);
    const tooMuch = changes(Object.fromEntries([...'cdefghijkl'].map((name) => [name, large])), ['a']);
    await expect((await store.claim('t/0')).write(tooMuch)).rejects.toMatchObject({ code: 'redis-full' });
    expect(await redis.call('KEYS', '*staging')).toEqual([]);

    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    await store.claim('t/1');
    await store.directory.announce({ id: 'a' }, 1000);
    const claim = await store.claim('t/0');
    await claim.write(changes({ head: 'longer' }, ['a']));
    await claim.write({ ...changes({ new: '1' }), makesRoom: true });
    expect(await contentOf(claim)).toEqual({ b: large, head: 'longer', new: '1' });
  });

  it('lists a large partition in small steps, whole even while its owner writes', async (context) => {
    const { store, redis } = await open(context);
    const [names, others] = ['card', 'key'].map((kind) => Array.from({ length: 10_000 }, (_, i) => `${kind}/${i}`));
    const filled = (list) => Object.fromEntries(list.map((name) => [name, '']));
    const claim = await store.claim('t/0');
    await claim.write(changes(filled(names)));

    await redis.call('CONFIG', 'RESETSTAT');
    expect((await claim.names('card/')).sort()).toEqual(names.toSorted());
    const calls = await redis.call('INFO', 'commandstats');
    expect(Number(/hscan:calls=(\d+)/.exec(calls)[1])).toBeGreaterThan(20);
    expect(calls).not.toMatch(/hkeys|hgetall/);

    const writing = claim.write(changes(filled(others), names));
    const listed = await store.inspect('t/0').names();
    await writing;
    expect(listed.sort()).toEqual((listed[0].startsWith('card') ? names : others).toSorted());
    expect(await claim.names('card/')).toEqual([]);
  });

  it('does not fall back to database 0', async (context) => {
    const { url } = await ownRedis(context);
    await expect(openStore(context, { url: `${url}/99` }).store.claim('t/0')).rejects.toThrow('out of range');
  });

  it.for([
    ['allkeys-lru', [{ code: 'redis-eviction', blocking: false }]],
    ['volatile-lru', []],
  ])('warns of the policy %s only if it can evict checkpoints', async ([policy, problems], context) => {
    const { store, reporting } = await open(context, { config: [`maxmemory-policy ${policy}`] });
    await store.partitions();
    expect(reporting.problems.list()).toMatchObject(problems);
  });

  it('lists a replica until it withdraws or lapses', async (context) => {
    const { directory } = (await open(context)).store;
    const replica = (id) => ({ id, address: 'http://127.0.0.1:1', partitions: ['t/0'] });
    await directory.announce(replica('stays'), 600_000);
    await directory.announce(replica('withdraws'), 600_000);
    await directory.announce(replica('lapses'), 20);
    await directory.withdraw('withdraws');

    await until('one has lapsed', async () => (await directory.replicas()).length === 1);
    expect(await directory.replicas()).toEqual([replica('stays')]);
  });
});
