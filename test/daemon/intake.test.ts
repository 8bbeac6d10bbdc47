import { describe, expect, it } from 'vitest';
import { pumps } from './support/events.js';
import { Rig, problemOf } from './support/rig.js';

describe('bad data', () => {
  it('becomes a dead letter with its bytes and the reason, and the stream goes on', async () => {
    const rig = new Rig();
    const garbage = Buffer.from([0x7b, 0xff, 0x00, 0xfe]);
    rig.topic.append([{ flow: 1 }, garbage, { flow: 2 }], { key: Buffer.from('pump') });
    await rig.runThrough();
    expect(rig.results.map(({ id, key }) => `${id} ${key}`)).toEqual(['telemetry/0/0 pump', 'telemetry/0/2 pump']);
    expect(rig.deadLetters).toMatchObject([
      { id: 'telemetry/0/1', code: 'malformed', message: { key: Buffer.from('pump'), value: garbage } },
    ]);
  });

  it('includes a message that would pass the limit on keys, and none of that message is applied', async () => {
    const rig = new Rig({ limits: { keys: 2 } });
    const event = (key) => ({ key, flow: 1 });
    rig.topic.append([event('a'), [event('a'), event('b'), event('c')], event('__proto__'), event('b'), event('a')]);
    await rig.runThrough();
    expect(rig.results.map(({ key }) => key)).toEqual(['a', '__proto__', 'a']);
    expect(rig.deadLetters.map(({ code }) => code)).toEqual(['too-many-keys', 'too-many-keys']);
    expect(rig.deadLetters[0].reason).toContain('limits.keys (2)');
  });
});

describe('irregular input', () => {
  it('is counted once, and not again in a silent replay', async () => {
    const rig = new Rig();
    const [first, second] = pumps(2, { keys: 1 });
    rig.topic.append([second, null, first]);
    const countsOfRun = async () => {
      const [kinds, daemon] = [[], rig.start()];
      daemon.events.on('irregular', (kind) => kinds.push(kind));
      await (await rig.caughtUp(daemon)).stop();
      return kinds;
    };
    expect(await countsOfRun()).toEqual(['tombstone', 'out-of-order']);
    rig.store.flush();
    expect(await countsOfRun()).toEqual([]);
  });

  it('of one reading a message is assembled alike across restarts and evictions', async () => {
    const readings = pumps(60).flatMap(({ key, time, ...sensors }) =>
      Object.entries(sensors).map(([sensor, value]) => ({ key, time, sensor, value })),
    );
    const input = { sensor: 'sensor', value: 'value' };
    const [whole, cut] = [new Rig({ input }), new Rig({ input, state: { memoryMb: 0.0001 } })];
    whole.topic.append(readings);
    await whole.runThrough();
    for (const part of [readings.slice(0, 100), readings.slice(100)]) {
      cut.topic.append(part);
      await cut.runThrough();
    }
    expect(whole.results.length).toBeGreaterThan(30);
    expect(cut.results).toEqual(whole.results);
  });
});

describe('a payload decoder', () => {
  const framed = (value) => Buffer.concat([Buffer.from([0]), Buffer.from(JSON.stringify(value))]);
  const unframe = (bytes) => (bytes.length > 1 ? { value: JSON.parse(bytes.subarray(1)) } : { refusal: 'empty frame' });
  const accepts = (bytes) => bytes[0] === 0;

  it('decodes keys and values, and its refusal is a dead letter', async () => {
    const rig = new Rig();
    rig.topic.append([framed({ flow: 1 }), { flow: 2 }, Buffer.from([0])], { key: framed({ device: 'pump-9' }) });
    await rig.runThrough({ payloads: { accepts, decode: async (bytes) => unframe(bytes) } });
    expect(rig.results.map(({ key }) => key)).toEqual(['pump-9', 'pump-9']);
    expect(rig.deadLetters).toMatchObject([{ id: 'telemetry/0/2', reason: 'empty frame' }]);
  });

  it('pauses the partition while it is down', async () => {
    const rig = new Rig();
    rig.topic.append([framed({ flow: 1 })]);
    let down = true;
    const decode = async (bytes) => (down ? Promise.reject(new Error('refused')) : unframe(bytes));
    const daemon = rig.start({ payloads: { accepts, decode } });
    await problemOf(daemon, 'registry-unavailable');
    down = false;
    await (await rig.caughtUp(daemon)).stop();
    expect([rig.results.length, rig.deadLetters.length]).toEqual([1, 0]);
  });
});
