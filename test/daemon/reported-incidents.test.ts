import { describe, expect, it } from 'vitest';
import { InlineDetector } from '../../src/detector/inline-detector.js';
import { resetKey } from '../../src/daemon/state/admin.js';
import { broken, HOUR, MINUTE, Plant, SECOND } from '../support/plant.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { MemoryTopic } from './support/memory-ports.js';
import { Rig } from './support/rig.js';

const OPTIONS = {
  alert: { rate: 1e-7 },
  incidents: { openAfter: 3, closeAfter: 10, silentAfter: 'never' },
  state: { checkpointEvery: '1s' },
};

const failing = (plant) => [...plant.run(['pump'], 600), ...plant.run(['pump'], 5, broken('pump'))];
const reportedBy = (daemon) => daemon.fleet.reports().flatMap(({ incidents }) => incidents);

const virtualRig = (options, topics) => new Rig({ ...OPTIONS, ...options }, topics, { clock: new VirtualClock() });

async function running(options, parts) {
  const rig = virtualRig(options);
  const daemon = await rig.caughtUp(rig.start(parts));
  return { rig, daemon, send: (events) => (rig.topic.append(events), rig.caughtUp(daemon)) };
}

describe('a fault that is open at the end of the history', () => {
  it('is news at once if it is going on now', async () => {
    const rig = virtualRig();
    rig.topic.append(failing(new Plant(605)));
    expect(reportedBy(await rig.caughtUp(rig.start()))).toMatchObject([{ late: false }]);
  });

  it.each([
    [broken('pump'), 1],
    [() => ({}), 0],
  ])('is otherwise news only if it shows again, even after a crash', async (next, count) => {
    const [rig, plant] = [virtualRig(), new Plant(605 + 3600)];
    rig.topic.append(failing(plant));
    const first = await rig.caughtUp(rig.start());
    expect([reportedBy(first), first.withheld().size]).toEqual([[], 1]);
    first.crash();
    rig.topic.append(plant.run(['pump'], 20, next));
    expect(reportedBy(await rig.caughtUp(rig.start()))).toHaveLength(count);
  });
});

it('tells nothing of a key that broke down and stopped in the midst of a backfill', async () => {
  const { rig, daemon, send } = await running({ incidents: { ...OPTIONS.incidents, silentAfter: 'auto' } });
  await send([...failing(new Plant(3 * 86_400)), ...new Plant(1).run(['live'], 1)]);
  await rig.clock.advance(2 * MINUTE);
  expect(rig.incidents).toHaveLength(2);
  expect([reportedBy(daemon), daemon.withheld().size]).toEqual([[], 2]);
});

it.each([
  [false, 1],
  [true, 0],
])(
  'with kafka.repartition %s, a fault from just before the first start makes %i notices',
  async (repartition, count) => {
    const [{ daemon, send }, plant] = [await running({ kafka: { repartition } }), new Plant(1200)];
    await send([...failing(plant), ...plant.run(['pump'], 20)]);
    expect(reportedBy(daemon)).toHaveLength(count);
  },
);

describe('a fault is news', () => {
  it('on a device whose clock is a year slow, after a short wait', async () => {
    const { rig, daemon, send } = await running();
    await send(failing(new Plant(365 * 86_400)));
    expect(reportedBy(daemon)).toEqual([]);
    await rig.clock.advance(10 * SECOND);
    expect(reportedBy(daemon)).toMatchObject([{ late: false }]);
  });

  it('and late, however long the daemon was down', async () => {
    const [{ rig, daemon, send }, plant] = [await running(), new Plant(600)];
    await send(plant.run(['pump'], 600));
    await daemon.stop();
    rig.topic.append([...plant.run(['pump'], 5, broken('pump')), ...plant.run(['pump'], 20)]);
    await rig.clock.advance(9 * HOUR);
    expect(reportedBy(await rig.caughtUp(rig.start()))).toMatchObject([{ late: true, last: { state: 'closed' } }]);
  });

  it('after a crash that came between its commit and a checkpoint', async () => {
    const [{ rig, daemon, send }, plant] = [await running({ state: { checkpointEvery: '1h' } }), new Plant(625)];
    await send([...failing(plant), ...plant.run(['pump'], 20)]);
    await rig.clock.until('the commit', () => rig.topic.committed === rig.topic.end);
    daemon.crash();
    expect(reportedBy(await rig.caughtUp(rig.start()))).toHaveLength(1);
  });

  it('until `state reset` deletes its key', async () => {
    const { rig, daemon, send } = await running();
    await send(failing(new Plant(605)));
    await daemon.stop();
    await resetKey(rig.store.port(), rig.topic.id, 'pump');
    expect(reportedBy(await rig.caughtUp(rig.start()))).toEqual([]);
  });
});

describe('a key that stops in mid-fault', () => {
  it.each(['auto', 'never'])('has it closed after three minutes, with silentAfter %s', async (silentAfter) => {
    const { rig, daemon, send } = await running({ incidents: { ...OPTIONS.incidents, silentAfter } });
    await send(failing(new Plant(605)));
    await rig.clock.advance(2 * MINUTE);
    expect(daemon.fleet.reports()[0].sending).toBe(0);
    expect(daemon.incidents().filter(({ state }) => state === 'closed')).toEqual([]);
    await rig.clock.advance(1.1 * MINUTE);
    const closing = rig.incidents.find(({ state }) => state === 'closed');
    expect(closing).toMatchObject({ type: 'anomaly', resolution: 'silent' });
  });
});

it('closes the silences of the first keys to end, once it is clear that keys usually do', async () => {
  const [{ rig, send }, plant] = [await running({ incidents: { silentAfter: 'auto' } }), new Plant()];
  await send(plant.run(['flight-0'], 30));
  await rig.clock.advance(2 * MINUTE);
  expect(rig.incidents).toHaveLength(1);
  await send([1, 2, 3, 4].flatMap((n) => plant.run([`flight-${n}`], 30)));
  await rig.clock.advance(2 * MINUTE);
  expect(rig.incidents).toMatchObject([{ key: 'flight-0' }, { key: 'flight-0', resolution: 'ended' }]);
});

it('gives notice of a key that is live on two topics', async () => {
  const rig = virtualRig({}, [new MemoryTopic('north/0'), new MemoryTopic('south/0')]);
  const events = new Plant(20).run(['pump'], 20);
  rig.topics.forEach((topic, n) => topic.append(events.filter((_, i) => i % 2 === n)));
  const daemon = await rig.caughtUp(rig.start());
  await rig.clock.advance(5 * SECOND);
  expect(daemon.health().problems.find(({ code }) => code === 'key-split').message).toMatch(
    /"pump" is live on both \w+\/0 and \w+\/0/,
  );
});

it('starts a key that is reset from model.file, and keeps its mute', async () => {
  const [detector, plant] = [new InlineDetector(), new Plant(700)];
  for (const [id, { key, time, ...sensors }] of plant.run(['sample'], 600).entries()) {
    const [features, values] = [Object.keys(sensors), Object.values(sensors)];
    detector.observe({ id: String(id), key, time: Date.parse(time), features, values });
  }
  const { rig, daemon, send } = await running({}, { reference: detector.reference() });
  await send(plant.run(['pump'], 10));
  await daemon.command('pump', { type: 'mute' });
  expect(await daemon.command('pump', { type: 'reset' })).toMatchObject({ status: 'scored', events: 0, muted: true });
  daemon.crash();
  expect(await (await rig.caughtUp(rig.start())).key('pump')).toMatchObject({ status: 'scored', muted: true });
});
