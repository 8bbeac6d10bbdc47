import { expect, it } from 'vitest';
import { systemClock } from '../../src/daemon/clock.js';
import { Presence } from '../../src/daemon/presence.js';
import { recordedReporting } from '../support/reporting.js';
import { eventually } from './support/rig.js';

it('replicas find each other once the directory answers, and are gone when they leave', async () => {
  const entries = new Map();
  let down = true;
  const directory = {
    announce: async (replica) => (down ? Promise.reject(new Error('refused')) : entries.set(replica.id, replica)),
    withdraw: async (id) => entries.delete(id),
    replicas: async () => [...entries.values()],
  };
  const { problems } = recordedReporting();
  const [first, second] = ['http://a', 'http://b'].map(
    (address) => new Presence(directory, address, problems, systemClock),
  );
  await eventually('the outage to be reported', () => problems.list().some(({ code }) => code === 'store-unavailable'));
  down = false;
  first.own(['telemetry/0']);
  second.own([]);
  await eventually('the peer', () => second.peers.length > 0);
  expect(second.peers).toMatchObject([{ address: 'http://a', partitions: ['telemetry/0'] }]);
  await Promise.all([first.leave(), second.leave()]);
  expect([entries.size, problems.list()]).toEqual([0, []]);
});
