/** The CPU that a daemon with some keys uses while no events come. */
import { setTimeout as sleep } from 'node:timers/promises';
import { simulateFleet } from '../../dist/simulator/fleet.js';
import { startDaemon } from '../../test/support/tailwatch.mjs';
import { cpuSecondsOf, withServices } from './services.mjs';

const SETTLE_SECONDS = 20;
const SECONDS = 30;

export const idle = () =>
  withServices(async (services) => {
    await services.create('idle.in');
    const onKafka = await startDaemon(services.daemonConfig('idle.in', 'idle.out'));
    const embedded = await startDaemon();
    const fleet = simulateFleet();
    const events = Array.from({ length: 2400 }, () => fleet.next().value);
    const messages = events.map((event) => ({ key: event.key, value: JSON.stringify(event) }));
    await Promise.all([embedded.post('/v1/events', events), services.producer.send({ topic: 'idle.in', messages })]);

    await sleep(SETTLE_SECONDS * 1000);
    const daemons = Object.entries({ 'Kafka and Redis': onKafka, embedded });
    const before = daemons.map(([, daemon]) => cpuSecondsOf(daemon));
    await sleep(SECONDS * 1000);
    const shares = daemons.map(([, daemon], i) => (100 * (cpuSecondsOf(daemon) - before[i])) / SECONDS);
    await Promise.all(daemons.map(([, daemon]) => daemon.stop()));
    return shares.map((share, i) => ({
      measure: `Idle daemon, ${daemons[i][0]}`,
      ours: `${share.toFixed(2)}% of a core`,
      target: 'under 1%',
      met: share < 1,
    }));
  });
