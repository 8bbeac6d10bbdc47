import { expect, it } from 'vitest';
import { PATIENCE } from '../../support/monitoring.js';
import { describeWith } from '../../support/needs.mjs';
import { broken, names, Plant } from '../../support/plant.js';
import { until } from '../../support/until.mjs';
import { OnCall, TOOLS } from './on-call.js';
import { keysIn } from './pager.js';

const SHARED = { model: { scope: 'shared' } };

describeWith(TOOLS, 'on Kafka and Redis, each real fault pages once', () => {
  it.concurrent('the replica that pages is killed between two faults', async (context) => {
    const call = await OnCall.open(context, { replicas: { direct: 2 }, killable: true });
    await call.start();
    const [dispatcher] = await call.shared();
    const [plant, keys] = [new Plant(630), ['first', 'second']];
    await call.send([...plant.run(keys, 600), ...plant.run(keys, 5, broken('second'))]);
    await call.paged(1);
    await dispatcher.kill();
    await call.send([...plant.run(keys, 5, broken('first')), ...plant.run(keys, 20)]);
    await until('both pages resolve', () => call.resolved().length === 2);
    expect(keysIn(call.fired('direct'))).toEqual(['second', 'first']);
  });

  it.concurrent('a dip of varying size on 500 keys and two replicas is one page', async (context) => {
    const call = await OnCall.open(context, { partitions: 4, replicas: { direct: 2, scraped: 1 }, config: SHARED });
    await call.start();
    await call.shared();
    const [plant, keys] = [new Plant(30), names('pump', 500)];
    await call.send(plant.run([...keys, 'other'], 20));
    await call.caughtUp();
    const dip = (key, n = keys.indexOf(key)) => ({ volts: -(30 + (n % 50)), flow: -(n % 7) * 10, temp: (n % 3) * 20 });
    await call.send(plant.run(keys, 6, dip));
    const [[direct], [scraped]] = await call.paged(1);
    expect(scraped.labels).toMatchObject({
      alertname: 'TailwatchFleetIncident',
      kind: expect.stringMatching(/^volts/),
    });
    expect(direct.annotations.sensors.split(', ').sort()).toEqual(['flow', 'temp', 'volts']);
    expect(keys).toEqual(expect.arrayContaining(direct.annotations.keys.split(', ')));
    // A fault of another sensor, at the same time, is not part of it.
    const others = await call.pagesBeforeSentinel(plant, 'other', { warm: true });
    expect(others.map(({ length }) => length)).toEqual([1, 1]);
    const members = () => call.valuesOf('tailwatch_alert{scope="fleet"}');
    await context.expect.poll(members, PATIENCE).toEqual([500]);
  });
});
