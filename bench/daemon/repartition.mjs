/** A backlog with `kafka.repartition` against the same backlog without, and the router by itself. */
import { simulateFleet } from '../../dist/simulator/fleet.js';
import { spawnDaemon } from '../../test/support/tailwatch.mjs';
import { reach, withServices } from './services.mjs';

const [AIRCRAFT, BACKLOG, INPUT] = [12, 240_000, 'backlog'];

export const repartitioned = () =>
  withServices(async (services) => {
    await services.create(INPUT);
    const fleet = simulateFleet({ aircraft: AIRCRAFT, faults: false });
    for (let sent = 0; sent < BACKLOG; sent += 1000) {
      const events = Array.from({ length: 1000 }, () => fleet.next().value);
      await services.producer.send({
        topic: INPUT,
        messages: events.map((event) => ({ key: event.key, value: JSON.stringify(event) })),
      });
    }
    const [plain, routed] = [await cost(services, 'plain', false), await cost(services, 'routed', true)];
    return [
      {
        measure: 'Events per CPU second on one replica, with kafka.repartition',
        ours: `${Math.round(1 / routed)} (${(plain / routed).toFixed(2)} times)`,
        baseline: `without: ${Math.round(1 / plain)}`,
      },
      { measure: 'The router alone, by the difference', ours: String(Math.round(1 / (routed - plain))) },
    ];
  });

/** CPU seconds an event, from the start: the router runs ahead of the scoring. */
async function cost(services, output, repartition) {
  await services.create(output);
  const config = services.daemonConfig(INPUT, output);
  const daemon = await spawnDaemon({ ...config, kafka: { ...config.kafka, repartition } });
  const { cpu } = await reach(services, daemon, output, BACKLOG);
  await daemon.stop();
  return cpu / BACKLOG;
}
