import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { systemClock } from '../../../src/daemon/clock.js';
import { decodeEntry } from '../../../src/daemon/runs/envelope.js';
import { Random } from '../../../src/extremes/random.js';
import { decodePart } from '../../../src/formats/snapshot-codec.js';
import { pumps, withoutRepeats } from '../support/events.js';
import { Rig, eventually } from '../support/rig.js';

const START = Date.UTC(2026, 0, 1);
const DAY = 86_400_000;
const OPTIONS = {
  runs: { every: '2h' },
  rules: { hot: { feature: 'temp', above: 100 } },
  classes: { spare: { match: { field: 'duty', is: 'spare' } } },
};
const TIGHT = { ...OPTIONS, state: { memoryMb: 0.15 } };
const clock = Object.assign(Object.create(systemClock), { now: () => START });
const nowhere = { start() {}, alive: () => true, close: async () => {} };

/**
 * Pumps that affect each other in every way: three mature and become donors, others join before and after that, one
 * stops so that its run comes due, and one changes its class. Some messages are bad, repeated, or from the future.
 */
function plant() {
  const random = new Random(1);
  const lives = [0, 3, 9, 2030, 2050, 2100].map((from) => [from, 2300]).concat([[0, 500]]);
  return Array.from({ length: 2300 }, (_, round) =>
    lives.flatMap(([from, to], i) => {
      if (round < from || round >= to) return [];
      const fault = (round + 7 * i) % 300 > 290 ? 25 : 0;
      const duty = i === 2 && round > 1000 ? 'spare' : 'main';
      const readings = { flow: 30 + random.normal() - fault, temp: 80 + random.normal() + fault };
      const event = { key: `pump-${i}`, time: new Date(START + 10_000 * round).toISOString(), duty, ...readings };
      const oddities = [event, { ...event, time: '2040-01-01T00:00:00Z' }, Buffer.from('{"cut'), null];
      return random.integer(100) === 0 ? [event, oddities[random.integer(oddities.length)]] : [event];
    }),
  ).flat();
}

/** Runs a daemon over the plant, of which the first `history` messages are there when it first starts. */
async function watch(options, history = 1300) {
  const [rig, messages, runs, moved] = [new Rig(options), plant(), [], { loaded: 0, evicted: 0 }];
  const runLog = { append: async (entries) => void runs.push(...entries), open: () => nowhere };
  rig.topic.append(messages.slice(0, history));
  const daemon = rig.start({ clock, runLog });
  daemon.events.on('moved', (direction, keys) => (moved[direction] += keys));
  await once(daemon.events, 'restored');
  rig.topic.append(messages.slice(history));
  await (await rig.caughtUp(daemon)).stop();
  return { rig, runs, moved, messages };
}

/** Without what depends on when fits came back, on estimates of memory, or on the number of checkpoints. */
function stateOf({ store, topic }) {
  const records = [...store.of(topic.id)].filter(([name]) => !name.startsWith('model/'));
  const settled = ({ donor, ...rest }) => ({ ...rest, writtenAt: 0, donor: donor && [donor.key, donor.events] });
  return Object.fromEntries(records.map(([name, record]) => [name, settled(decodePart(record))]));
}

describe('a partition whose keys do not fit in memory', () => {
  it('publishes and stores what it would with memory to spare, and loads a key once for many events', async () => {
    const [roomy, tight] = [await watch(OPTIONS), await watch(TIGHT)];
    const state = stateOf(roomy.rig);
    expect(Object.keys(state)).toEqual(expect.arrayContaining(['donor/2', 'evidence/9']));
    expect([roomy.runs, roomy.rig.incidents, roomy.rig.deadLetters]).not.toContainEqual([]);

    for (const list of ['results', 'incidents', 'deadLetters']) expect(tight.rig[list]).toEqual(roomy.rig[list]);
    expect(tight.runs).toEqual(roomy.runs);
    expect(stateOf(tight.rig)).toEqual(state);
    expect(roomy.moved.loaded).toBe(0);
    expect(tight.moved.loaded).toBeGreaterThan(20);
    expect(tight.moved.loaded).toBeLessThan(tight.messages.length / 20);

    const parts = Object.entries(stateOf(tight.rig)).flatMap(([name, { parts }]) =>
      name.startsWith('key/') ? parts.map((part) => `model/${name.slice(4)}/${encodeURIComponent(part)}`) : [],
    );
    const stored = [...tight.rig.store.of(tight.rig.topic.id).keys()].filter((name) => name.startsWith('model/'));
    expect(stored.sort()).toEqual(parts.sort());
  });

  it('reads a key back whole while the checkpoint that holds it is still on its way', async () => {
    const rig = new Rig({ state: { memoryMb: 0.2, checkpointEvery: '10ms' } });
    const slowStore = { before: (step) => step === 'write' && new Promise((resolve) => setTimeout(resolve, 30)) };
    rig.topic.append(pumps(5000, { keys: 8 }));
    await rig.runThrough({ faults: slowStore });
    expect(rig.results).toEqual(rig.expected().results);
  });

  it.each([2, 9])('loses nothing if it is killed at read %i of a backlog', async (fatal) => {
    const [rig, events] = [new Rig({ state: { memoryMb: 0.2 } }), pumps(6000, { keys: 8 })];
    let readsLeft = Infinity;
    const before = (step) => step === 'read' && --readsLeft === 0 && doomed.crash();
    const doomed = rig.start({ faults: { before } });
    rig.topic.append(events.slice(0, 2400));
    await rig.caughtUp(doomed);
    readsLeft = fatal;
    rig.topic.append(events.slice(2400));
    await eventually('the crash', () => readsLeft <= 0);
    await rig.runThrough();
    expect(withoutRepeats(rig.results)).toEqual(rig.expected().results);
  });

  it('ends the runs of a whole fleet that has paused, a part at a time and across a crash', async () => {
    const keys = 800;
    const back = pumps(2).map((event) => ({ ...event, time: new Date(START + 3 * DAY).toISOString() }));
    const rig = new Rig({ state: { memoryMb: 0.5 } });
    const runs = [];
    const runLog = { append: async (entries) => void runs.push(...entries.map(decodeEntry)), open: () => nowhere };
    rig.topic.append(pumps(2 * keys, { keys }));
    await rig.runThrough({ clock, runLog });

    let mostInMemory = 0;
    const watched = (daemon) => {
      const note = () => (mostInMemory = Math.max(mostInMemory, daemon.partitions()[0].residentKeys));
      daemon.events.on('moved', note);
      return daemon;
    };
    const after = (step) => step === 'write' && runs.length > 0 && doomed.crash();
    const doomed = await rig.caughtUp(watched(rig.start({ clock, runLog, faults: { after } })));
    rig.topic.append(back);
    await eventually('the crash', () => !doomed.health().ready);
    expect(runs.length).toBeLessThan(keys);
    await (await rig.caughtUp(watched(rig.start({ clock, runLog })))).stop();

    const sent = withoutRepeats(runs, ({ serial }) => serial).map(({ message }) => message.run.key);
    expect(sent).toEqual(pumps(keys, { keys }).map(({ key }) => key));
    expect(mostInMemory).toBeLessThan(keys / 2);
  });

  it('assembles the same rows from single readings', async () => {
    const readings = pumps(3600, { keys: 8 }).flatMap(({ key, time, ...sensors }) =>
      Object.entries(sensors).map(([sensor, value]) => ({ key, time, sensor, value })),
    );
    const [roomy, tight] = [new Rig(), new Rig({ state: { memoryMb: 0.2 } })];
    for (const rig of [roomy, tight]) {
      rig.topic.append(readings);
      await rig.runThrough();
    }
    expect(roomy.incidents).not.toEqual([]);
    expect([tight.results, tight.incidents]).toEqual([roomy.results, roomy.incidents]);
  });

  it('keeps those that are next in turn when there is no backlog', async () => {
    const [rig, keys] = [new Rig({ state: { memoryMb: 1 } }), 200];
    const events = pumps(5 * keys, { keys });
    const daemon = await rig.caughtUp(rig.start());
    let loaded = 0;
    for (let sent = 0; sent < events.length; sent += 10) {
      if (sent === 4 * keys) daemon.events.on('moved', (way, count) => (loaded += way === 'loaded' ? count : 0));
      rig.topic.append(events.slice(sent, sent + 10));
      await rig.caughtUp(daemon);
    }
    expect(daemon.partitions()[0].residentKeys).toBeLessThan(0.7 * keys);
    expect(loaded).toBeLessThan(0.8 * keys);
  });
});
