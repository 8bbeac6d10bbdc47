import { expect, it } from 'vitest';
import { decodePart, encodePart } from '../../../src/formats/snapshot-codec.js';
import { describeWith } from '../../support/needs.mjs';
import { ownRedis } from '../../support/own-redis.mjs';
import { jsonLines } from '../../support/tailwatch.mjs';
import { until } from '../../support/until.mjs';
import { BLOCKING, Drill, FREQUENT_CHECKPOINTS, NOTICE, reported, SHORT_SESSION } from './drill.js';

async function open(context, options) {
  const redis = await ownRedis(context);
  return { redis, drill: await Drill.open(context, { redis, ...options }) };
}

const flipBit = (bytes) => Buffer.from(bytes.map((byte, i) => (i === bytes.length - 2 ? byte ^ 1 : byte)));
const fromTheFuture = (bytes) => encodePart({ ...decodePart(bytes), version: 99 });

describeWith(['kafka', 'redis-server'], 'when Redis', () => {
  it.concurrent('is down at the start, the daemon waits and does not start afresh', async (context) => {
    const { redis, drill } = await open(context);
    await drill.withHistory(404);
    await redis.halt();
    await drill.feed(200);

    const daemon = await drill.spawnInProcess();
    await reported(daemon, 'redis-unavailable', BLOCKING);
    expect((await daemon.request('/healthz')).status).toBe(200);
    expect(await drill.topics.committed()).toEqual([404, 404]);
    await redis.start();
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
  });

  it.concurrent.for([
    ['goes down midway', 'redis-unavailable', (redis) => redis.halt(), (redis) => redis.start()],
    ['is full', 'redis-full', ...[1, 0].map((limit) => (redis) => redis.call('CONFIG', 'SET', 'maxmemory', limit))],
  ])('%s, scoring goes on and checkpoints resume', async ([, code, damage, mend], context) => {
    const { redis, drill } = await open(context);
    await drill.feed(404);
    const daemon = await drill.startInProcess(FREQUENT_CHECKPOINTS);
    await drill.caughtUp();

    await damage(redis);
    await drill.feed(100);
    await reported(daemon, code, BLOCKING);
    await drill.caughtUp();
    await mend(redis);
    await daemon.ready();
    expect(await daemon.stop()).toMatchObject({ code: 0 });

    await drill.feed(100);
    const next = await drill.startInProcess();
    expect(await next.logged(/Restored/)).toMatchObject({ from: 504 });
    await drill.expectUndisturbedResults();
  });

  it.concurrent('is full, state.forgetAfter and a reset both make room', async (context) => {
    const { redis, drill } = await open(context, { partitions: 1, keys: 3 });
    const storedKeys = async () => jsonLines((await drill.run('state', 'list', '--json')).stdout).map(({ key }) => key);
    await drill.withHistory(100);
    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    expect(await drill.run('state', 'reset', 'TW-101')).toMatchObject({ code: 0 });
    expect(await storedKeys()).toEqual(['TW-102', 'TW-103']);

    // A new key makes the first checkpoint a larger one, which is refused before any key is due to be forgotten.
    await drill.topics.send([{ key: 'new', value: '{"flow": 1}' }]);
    const daemon = await drill.spawn({ state: { checkpointEvery: '200ms', forgetAfter: '5s' } });
    await until('the idle keys are gone', async () => (await storedKeys()).length === 0);
    await daemon.kill();
    expect(await drill.run('state', 'reset', '--all')).toMatchObject({ code: 0 });
  });

  it.concurrent('is flushed under a daemon, the state in memory is written again', async (context) => {
    const { redis, drill } = await open(context, { partitions: 1 });
    await drill.feed(404);
    const daemon = await drill.startInProcess(FREQUENT_CHECKPOINTS);
    await drill.caughtUp();
    // The log can no longer make up for a lost state.
    await drill.topics.expire(drill.topics.input, 808);

    await redis.call('FLUSHALL');
    await reported(daemon, 'state-lost', NOTICE);
    await drill.feed(100);
    await drill.caughtUp();
    await daemon.stop();

    await drill.feed(100);
    await drill.startInProcess();
    await drill.expectUndisturbedResults();
  });

  it.concurrent('is flushed between two runs, the state is learned again from the log', async (context) => {
    const { redis, drill } = await open(context);
    await drill.withHistory(404);
    await redis.call('FLUSHALL');
    await drill.feed(200);

    await reported(await drill.startInProcess(), 'checkpoint-missing', NOTICE);
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
  });

  it.concurrent.for([
    ['a corrupt checkpoint', 'checkpoint-corrupt', flipBit],
    ['a checkpoint of a newer version', 'checkpoint-too-new', fromTheFuture],
  ])('holds %s, only that partition waits, untouched, for a reset', async ([, code, spoil], context) => {
    const { redis, drill } = await open(context);
    const partition = `${drill.topics.input}/0`;
    const head = [`tailwatch:{${drill.topics.stem}/${partition}}:state`, ':head'];
    await drill.withHistory(450);
    const spoilt = spoil(await redis.callBuffer('HGET', ...head));
    await redis.call('HSET', ...head, spoilt);
    drill.oracle.forget(0);
    await drill.feed(100);

    const daemon = await drill.spawnInProcess(FREQUENT_CHECKPOINTS);
    expect(await reported(daemon, code, BLOCKING)).toMatchObject({ partition });
    await until('the other partition is done', async () => (await drill.topics.committed())[1] === 550);
    expect(await drill.topics.committed()).toEqual([450, 550]);
    expect(await redis.callBuffer('HGET', ...head)).toEqual(spoilt);

    expect(await drill.run('state', 'reset', '--partition', partition)).toMatchObject({ code: 0 });
    await drill.expectUndisturbedResults();
  });

  it.concurrent('holds the keys that memory has no room for, they come back unchanged', async (context) => {
    const { drill } = await open(context, { keys: 4 });
    const config = { ...SHORT_SESSION, state: { memoryMb: 0.001 } };
    await drill.feed(404);
    const doomed = await drill.start(config);
    await drill.caughtUp();
    await drill.feed(100);
    await doomed.until('keys are loaded', () => doomed.metric('tailwatch_loads_total'));
    await doomed.kill();

    await drill.startInProcess({ state: config.state });
    await drill.expectUndisturbedResults();
  });

  it.concurrent('holds the state, it can be listed, exported and reset by key', async (context) => {
    const { drill } = await open(context, { partitions: 1 });
    const keysIn = async (...args) =>
      jsonLines((await drill.run('state', ...args)).stdout).flatMap(({ key }) => key ?? []);
    await drill.withHistory(300);

    expect((await keysIn('list', '--json')).sort()).toEqual(['TW-101', 'TW-102']);
    expect(await drill.run('state', 'reset', 'TW-101')).toMatchObject({ code: 0 });
    expect(await keysIn('export')).toEqual(['TW-102']);
  });
});
