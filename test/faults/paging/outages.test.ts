import { request as forward } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { systemClock } from '../../../src/daemon/clock.js';
import { startAlertmanager } from '../../support/monitoring.js';
import { closed, dispatch, fresh } from '../../notify/support.js';
import { describeWith } from '../../support/needs.mjs';
import { ownRedis } from '../../support/own-redis.mjs';
import { Plant } from '../../support/plant.js';
import { plainServer } from '../../support/scripted-server.mjs';
import { until } from '../../support/until.mjs';
import { OnCall, TOOLS } from './on-call.js';
import { keysIn } from './pager.js';

describeWith(TOOLS, 'when Redis comes back empty', () => {
  it('and a peer reaches it before the dispatcher, nothing pages twice and every page ends', async (context) => {
    const redis = await ownRedis(context, { config: ['appendonly no'] });
    const config = { redis: { url: redis.url }, kafka: { sessionTimeout: '30s' } };
    const call = await OnCall.open(context, { replicas: { direct: 2 }, config, killable: true });
    await call.start();
    const [dispatcher, peer] = await call.shared();
    const [plant, keys] = [new Plant(700), ['a', 'b']];
    await call.send([
      ...plant.run(keys, 600),
      ...plant.run(keys, 5, (key) => (key === 'a' ? { flow: -60 } : { temp: 60 })),
    ]);
    await call.paged(2);

    dispatcher.signal('SIGSTOP');
    await redis.halt();
    await redis.start();
    await until('the peer is alone', async () => (await peer.request('/v1/status')).body.replicas.length === 1);
    await sleep(2500);
    expect(await redis.call('KEYS', '*@dispatch*')).toEqual([]);
    dispatcher.signal('SIGCONT');

    await call.shared();
    await call.send(plant.run(keys, 40));
    await until('both pages end', () => call.resolved().length === 2);
    const [pages] = await call.pagesBeforeSentinel(new Plant(605), 'other');
    expect(keysIn(pages).sort()).toEqual(keys);
  });
});

describeWith(['prometheus-alertmanager'], 'an Alertmanager that misses the end of an alert', () => {
  it('hears of it later, and the one that did not miss it tells nobody twice', async (context) => {
    const [steady, flaky] = await Promise.all([startAlertmanager(context), startAlertmanager(context)]);
    let isAway = false;
    const gate = await plainServer((request, response) => {
      if (isAway) return void request.destroy();
      const { method, headers, url } = request;
      request.pipe(forward(`http://${flaky.address}${url}`, { method, headers }, () => response.end()));
    });
    const fault = fresh('pump');
    const alertmanager = { url: `http://${steady.address}`, peers: [gate], holdFor: '0s' };
    const { fleet } = dispatch({ alertmanager }, [fault], { clock: systemClock });
    await until('both page', () => steady.pages.length === 1 && flaky.pages.length === 1);

    [isAway, fleet.incidents] = [true, [closed(fault)]];
    await until('one resolves', () => steady.pages.length === 2);
    isAway = false;
    await until('the other resolves', () => flaky.pages.length === 2);
    for (const { pages } of [steady, flaky]) expect(pages.map(({ status }) => status)).toEqual(['firing', 'resolved']);
  });
});
