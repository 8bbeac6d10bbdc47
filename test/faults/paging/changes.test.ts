import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.mjs';
import { describeWith } from '../../support/needs.mjs';
import { broken, names, Plant } from '../../support/plant.js';
import { tailwatch } from '../../support/tailwatch.mjs';
import { until } from '../../support/until.mjs';
import { NOTICE, reported } from '../kafka/drill.js';
import { OnCall, TOOLS } from './on-call.js';
import { keysIn } from './pager.js';

const DIRECT = { direct: 1 };
const closingOf = (call, key) =>
  until(`the fault of ${key} closes`, async () =>
    (await call.incidents()).find((each) => each.key === key && each.type === 'anomaly' && each.state === 'closed'),
  );

async function modelFile(events) {
  const folder = scratchFolder('model');
  const [recording, model] = [join(folder, 'events.jsonl'), join(folder, 'pump.model')];
  writeFileSync(recording, events.map((event) => JSON.stringify(event)).join('\n'));
  expect(await tailwatch(['fit', recording, '--out', model])).toMatchObject({ code: 0 });
  return model;
}

describeWith(TOOLS, 'no page outlives its cause', () => {
  it.concurrent(
    'when partitions go from 2 to 6, and controls follow their keys to another replica',
    async (context) => {
      const call = await OnCall.open(context, { replicas: { direct: 2 } });
      await call.start();
      // The first two stay where they are.
      const [plant, keys] = [new Plant(1220), ['stays', 'stays too', 'muted', 'frozen', 'faulty']];
      await call.send([...plant.run(keys, 600), ...plant.run(keys, 5, broken('faulty'))]);
      await call.paged(1);
      const ask = async (path) => (await call.daemons[0].request(path)).body;
      for (const path of ['muted/mute', 'frozen/freeze']) {
        await until(path, async () => (await call.daemons[0].post(`/v1/keys/${path}`, {})).status === 200);
      }
      await call.stop();
      await call.widen(6);
      await call.send([...plant.run(keys, 600), ...plant.run(keys, 5, broken('muted'))]);
      await call.start();

      expect(await closingOf(call, 'faulty')).toMatchObject({ resolution: 'moved' });
      await until('the old copies are gone', async () => {
        const { total, unreachable } = await ask('/v1/keys');
        return total === keys.length && unreachable.length === 0;
      });
      expect(await ask('/v1/keys/muted')).toMatchObject({ muted: true, status: 'scored', events: 605, incident: null });
      expect(await ask('/v1/keys/frozen')).toMatchObject({ frozen: true, events: 605 });
      expect(await ask('/v1/keys/stays')).toMatchObject({ events: 1210 });
      expect((await call.pagesBeforeSentinel(plant, 'stays', { warm: true })).map(keysIn)).toEqual([['faulty']]);
      await until('the page resolves', () => keysIn(call.resolved()).includes('faulty'));
      expect(call.daemons.map(({ stderr }) => stderr).join()).not.toMatch('key-split');
    },
  );
});

describeWith(TOOLS, 'the handling of a kind', () => {
  it.concurrent('holds for every key and replica, and through a kill', async (context) => {
    const call = await OnCall.open(context, { replicas: { direct: 2 }, killable: true });
    await call.start();
    await call.shared();
    const ticket = { action: 'ticket', note: 'Clean the filter', runbook: 'https://wiki.test/flow' };
    for (const [kind, handling] of Object.entries({ 'flow:low': ticket, 'temp:high': { action: 'ignore' } })) {
      const put = { method: 'PUT', body: JSON.stringify(handling) };
      expect(await call.daemons[0].request(`/v1/clusters/${kind}/handling`, put)).toMatchObject({ status: 200 });
    }
    await Promise.all(call.daemons.map((daemon) => daemon.kill()));
    await call.start();

    const [plant, keys] = [new Plant(605), ['dry-1', 'dry-2', 'hot-1', 'hot-2']];
    const fault = (key) => (key.startsWith('dry') ? { flow: -60 } : { temp: 60 });
    await call.send([...plant.run(keys, 600), ...plant.run(keys, 5, fault)]);
    await until('both tickets', () => call.fired('direct', 'tickets').length === 2);
    expect(await call.pagesBeforeSentinel(new Plant(605), 'other')).toEqual([[]]);
    const annotations = { note: ticket.note, runbook_url: ticket.runbook };
    expect(call.fired('direct', 'tickets')).toMatchObject([{ annotations }, { annotations }]);
    expect((await call.incidents()).find(({ key }) => key === 'dry-2').cluster.handling).toEqual(ticket);
  });
});

describeWith(TOOLS, 'a notice says what to do', () => {
  it.concurrent('when a producer spreads a key over the partitions of two replicas', async (context) => {
    const call = await OnCall.open(context, { replicas: { direct: 2 } });
    await call.start();
    await call.shared();
    await call.send(new Plant(20).run(names('pump', 3), 20), { spread: true });
    for (const daemon of call.daemons) {
      expect((await reported(daemon, 'key-split', NOTICE)).remedy).toMatch('kafka.repartition');
    }
  });

  it.concurrent('when model.file is replaced under scope shared, and its remedy works', async (context) => {
    const plant = new Plant(1300);
    const hot = () => ({ temp: 60 });
    const [before, after] = await Promise.all([plant.run(['a'], 600), plant.run(['a'], 600, hot)].map(modelFile));
    const call = await OnCall.open(context, { partitions: 1, replicas: DIRECT });
    const medianOf = async () => {
      await call.send(plant.run(['pump'], 1));
      await call.caughtUp();
      const { model } = (await call.daemons[0].request('/v1/keys/pump')).body;
      return Math.round(model.features.find(({ name }) => name === 'temp').band.median);
    };
    const restartWith = async (file, between) => {
      await call.stop();
      await between?.();
      call.config = { model: { scope: 'shared', file } };
      await call.start();
    };
    await restartWith(before);
    expect(await medianOf()).toBe(80);
    await restartWith(after);
    expect((await reported(call.daemons[0], 'model-file-unused', NOTICE)).remedy).toMatch('state reset --all');
    await restartWith(after, async () => expect(await call.run('state', 'reset', '--all')).toMatchObject({ code: 0 }));
    expect(await medianOf()).toBe(128);
    expect(call.daemons[0].stderr).not.toMatch('model-file-unused');
  });
});
