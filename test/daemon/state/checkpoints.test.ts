import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CorruptStateError, NewerStateError } from '../../../src/daemon/errors.js';
import { resetKey, resetPartition } from '../../../src/daemon/state/admin.js';
import { CheckpointReader } from '../../../src/daemon/state/reader.js';
import { decodePart, encodePart } from '../../../src/formats/snapshot-codec.js';
import { pumps } from '../support/events.js';
import { Rig, eventually, problemOf } from '../support/rig.js';

const PARTITION = 'telemetry/0';
const EVENTS = pumps(1300);

/** A checkpoint at offset 900, with the rest of the events still to come. */
async function checkpointed(options) {
  const rig = new Rig(options);
  rig.topic.append(EVENTS.slice(0, 900));
  await rig.runThrough();
  rig.topic.append(EVENTS.slice(900));
  return { rig, records: rig.store.of(PARTITION) };
}

describe('a checkpoint', () => {
  it('holds only the keys that changed, and no part of a model that is already stored', async () => {
    const { rig, records } = await checkpointed();
    await rig.runThrough();
    const parts = [...records.keys()].filter((name) => /^model\/1\/(?!head)/.test(name));
    expect(parts.length).toBeGreaterThan(0);
    rig.topic.append([{ ...EVENTS.at(-1), time: '2026-01-01T00:10:50Z' }]);
    await rig.runThrough();
    const written = rig.store.writes.at(-1);
    expect(written).toEqual(expect.arrayContaining(['head', 'card/1', 'key/1', 'model/1/head']));
    expect(written.filter((name) => parts.includes(name) || /\/0(\/|$)/.test(name))).toEqual([]);
  });

  it('is one cut of the stream, although events flow while it is gathered', async () => {
    const rig = new Rig({ state: { checkpointEvery: '10ms' } });
    rig.topic.append(pumps(4000, { keys: 400 }));
    rig.topic.batchSizes = [30];
    const cuts = [];
    const after = async (step) => {
      if (step !== 'write') return;
      const reader = new CheckpointReader(rig.store.port().inspect(PARTITION));
      const head = await reader.head();
      cuts.push([head.place.offset, (await reader.cards(head)).reduce((sum, { summary }) => sum + summary.events, 0)]);
    };
    await rig.runThrough({ faults: { after } });
    expect(cuts.length).toBeGreaterThan(2);
    expect(cuts.filter(([offset, events]) => offset !== events)).toEqual([]);
  });

  it('is read whole or refused, whatever is done to its records', async () => {
    const { records } = await checkpointed();
    const flip = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 })).map(([at, mask]) => (bytes) => {
      return bytes.map((byte, i) => (i === at % bytes.length ? byte ^ mask : byte));
    });
    const damage = fc.oneof(
      flip,
      fc.nat().map((length) => (bytes) => bytes.subarray(0, length % bytes.length)),
      fc.uint8Array().map((noise) => () => noise),
      fc.constant(() => null),
    );
    const property = fc.asyncProperty(fc.constantFrom(...records.keys()), damage, async (name, spoil) => {
      const spoilt = new Map(records).set(name, spoil(records.get(name)));
      const names = async () => [...spoilt.keys()].filter((name) => spoilt.get(name));
      const reader = new CheckpointReader({ names, read: async (wanted) => wanted.map((name) => spoilt.get(name)) });
      const readAll = async () => {
        const head = await reader.head();
        const cards = await reader.cards(head);
        for (const { serial } of await reader.archive(head)) await reader.evidence(serial);
        await Promise.all([reader.recent(), reader.notifiable(head), reader.keys(cards.map(({ serial }) => serial))]);
      };
      await expect(readAll()).rejects.toSatisfy(
        (error) => error instanceof CorruptStateError || error instanceof NewerStateError,
      );
    });
    await fc.assert(property, { seed: 3, numRuns: 300 });
  });

  it.each([
    ['checkpoint-corrupt', 'model/0/head', (bytes) => bytes.subarray(0, 40)],
    ['checkpoint-corrupt', 'model/0/head', () => encodePart({ sound: 'checksum, wrong shape' })],
    ['checkpoint-corrupt', 'key/1', (bytes) => encodePart({ ...decodePart(bytes), stream: 7 })],
    ['checkpoint-too-new', 'head', (bytes) => encodePart({ ...decodePart(bytes), version: 2 })],
  ])('halts the partition with %s for a bad %s, and is left alone until it is reset', async (code, name, spoil) => {
    const { rig, records } = await checkpointed();
    const before = new Map(records.set(name, spoil(records.get(name))));
    const daemon = rig.start();
    expect((await problemOf(daemon, code)).remedy).toContain('state reset');
    expect([daemon.health().ready, daemon.partitions()[0].phase]).toEqual([false, 'halted']);
    expect(records).toEqual(before);

    await resetPartition(rig.store.port(), PARTITION);
    await (await rig.caughtUp(daemon)).stop();
    expect(rig.results).toHaveLength(EVENTS.length);
    expect(rig.results[900].status).toBe('warming');
  });

  it('can lose one key under a running daemon, which is refused and then carries on with the others', async () => {
    const { rig } = await checkpointed({ state: { checkpointEvery: '10ms' } });
    const daemon = await rig.caughtUp(rig.start());
    expect(await resetKey(rig.store.port(), PARTITION, 'pump-9')).toBe(false);
    await eventually('the checkpoint', () => decodePart(rig.store.of(PARTITION).get('head')).place.offset === 1300);
    expect(await resetKey(rig.store.port(), PARTITION, 'pump-0')).toBe(true);
    await eventually('the restore', () => [...daemon.keys()].length === 1);
    expect([...daemon.keys()]).toMatchObject([{ key: 'pump-1', events: 650 }]);
    expect(daemon.health().reported.get('fenced')).toBe(1);
  });
});

describe('a flushed store', () => {
  it('is filled again from memory, with the commands that a replay could not know', async () => {
    const { rig } = await checkpointed({ state: { checkpointEvery: '10ms' } });
    const daemon = await rig.caughtUp(rig.start());
    await daemon.command('pump-0', { type: 'mute' });
    rig.topic.start = rig.topic.end;
    rig.store.flush();
    await problemOf(daemon, 'state-lost');
    await eventually('the rewrite', () => rig.store.of(PARTITION).has('head'));
    daemon.crash();
    const next = await rig.caughtUp(rig.start());
    expect(await next.key('pump-0')).toMatchObject({ muted: true, events: 650, status: 'scored' });
  });

  it('is otherwise made good from the log, silently', async () => {
    const { rig } = await checkpointed();
    rig.store.flush();
    const daemon = await rig.runThrough();
    expect(await problemOf(daemon, 'checkpoint-missing')).toMatchObject({ blocking: false, partition: PARTITION });
    expect(rig.results).toEqual(rig.expected().results);
  });
});

describe('a change of settings', () => {
  it.each([
    { alert: { rate: 0.01 } },
    { model: { estimator: 'clef' } },
    { model: { window: 4096 } },
    { incidents: { openAfter: 1 } },
  ])('to %j does not restart warm-up', async (options) => {
    const { rig } = await checkpointed();
    rig.options = options;
    await rig.runThrough();
    expect(new Set(rig.results.slice(900).map(({ status }) => status))).toEqual(new Set(['scored']));
  });

  it.each([
    ['key', 'shared', /^model\/\d/],
    ['shared', 'key', /^model\/shared/],
  ])('from scope %s to %s says that learning restarts, and drops the old models', async (from, to, old) => {
    const { rig, records } = await checkpointed({ model: { scope: from } });
    rig.options = { model: { scope: to } };
    const daemon = await rig.runThrough();
    expect((await problemOf(daemon, 'settings-changed')).message).toContain('model.scope');
    expect([...records.keys()].filter((name) => old.test(name))).toEqual([]);
    expect(rig.results).toHaveLength(EVENTS.length);
  });
});
