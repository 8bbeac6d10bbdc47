import { expect, it } from 'vitest';
import { describeWith } from '../../support/needs.mjs';
import { ownRedis } from '../../support/own-redis.mjs';
import { startProxy } from '../../support/proxy.mjs';
import { Drill, FREQUENT_CHECKPOINTS, SHORT_SESSION } from './drill.js';

/** Waits until each replica is ready and owns `count` partitions. */
async function eachOwns(count, ...replicas) {
  for (const replica of replicas) {
    await replica.until(`it owns ${count}`, async () => (await replica.metric('tailwatch_partitions')) === count);
    await replica.ready();
  }
}

describeWith(['kafka', 'redis', 'redis-server'], 'replicas', () => {
  it.concurrent('go from 1 to 3 to 1 under load, over 6 partitions', async (context) => {
    const drill = await Drill.open(context, { partitions: 6, keys: 6 });
    const config = { ...SHORT_SESSION, state: { checkpointEvery: '2s' } };
    await drill.feed(400);

    await drill.underLoad(async () => {
      const first = await drill.start(config);
      const [second, third] = [await drill.spawn(config), await drill.spawn(config)];
      await eachOwns(2, first, second, third);
      await first.stop('SIGTERM');
      await eachOwns(3, second, third);
      await second.kill();
      await eachOwns(6, third);
    });
    await drill.expectUndisturbedResults();
  });

  it.concurrent('repeat nothing when they come and go in good order', async (context) => {
    const drill = await Drill.open(context);
    const config = { kafka: { sessionTimeout: '30s' } };
    await drill.feed(400);

    await drill.underLoad(async () => {
      const first = await drill.start(config);
      const second = await drill.start(config);
      await eachOwns(1, first, second);
      await first.stop('SIGTERM');
      await eachOwns(2, second);
    });
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
  });

  it.concurrent.for([
    ['claim, which arrives after its successor has claimed', 'HINCRBY'],
    ['read', 'HEXISTS'],
  ])('rebalance while a restore is stalled at its %s', async ([, inScript], context) => {
    const redis = await ownRedis(context);
    const drill = await Drill.open(context, { redis });
    await drill.withHistory(404);
    const proxy = await startProxy(redis.port);
    context.onTestFinished(() => proxy.stop());

    const held = proxy.holdAt(inScript);
    const stalled = await drill.spawn({
      ...FREQUENT_CHECKPOINTS,
      redis: { url: `redis://${proxy.address}`, timeout: '5m' },
    });
    const letThrough = await held;
    await drill.feed(100);
    const newcomer = await drill.startInProcess(FREQUENT_CHECKPOINTS);
    await letThrough();

    await eachOwns(1, stalled, newcomer);
    await drill.feed(100);
    await drill.expectUndisturbedResults();
  });

  it.concurrent('refuse one that wakes from a pause after losing its partitions', async (context) => {
    const drill = await Drill.open(context);
    await drill.feed(404);
    const sleeper = await drill.start(SHORT_SESSION);
    await drill.caughtUp();
    await drill.feed(50);
    sleeper.signal('SIGSTOP');

    const successor = await drill.startInProcess();
    await drill.feed(100);
    await drill.caughtUp();
    sleeper.signal('SIGCONT');
    await sleeper.logged(/"code":"fenced"/);

    await eachOwns(1, sleeper, successor);
    await drill.feed(100);
    await drill.expectUndisturbedResults();
  });

  it.concurrent("each show the whole fleet, and pass a command to the key's owner", async (context) => {
    const drill = await Drill.open(context);
    await drill.feed(450);
    const replicas = await Promise.all([drill.startInProcess(), drill.startInProcess()]);
    await eachOwns(1, ...replicas);
    await drill.caughtUp();

    for (const replica of replicas) {
      const keys = async (headers) => (await replica.request('/v1/keys', { headers })).body.keys.map(({ key }) => key);
      await replica.until('it shows both aircraft', async () => (await keys()).length === 2);
      const [own] = await keys({ 'tailwatch-scope': 'replica' });
      const other = own === 'TW-101' ? 'TW-102' : 'TW-101';
      expect(await replica.post(`/v1/keys/${other}/mute`, {})).toMatchObject({ body: { key: other, muted: true } });
      drill.oracle.apply('mute', other);
    }
    await drill.feed(100);
    await drill.expectUndisturbedResults();
  });
});
