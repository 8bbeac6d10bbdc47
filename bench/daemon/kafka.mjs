/** Kafka to Kafka, against a bare kafkajs loop: the rate on a backlog, then the latency at half the daemon's rate. */
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { simulateFleet } from '../../dist/simulator/fleet.js';
import { Child } from '../../test/support/child.mjs';
import { spawnDaemon } from '../../test/support/tailwatch.mjs';
import { quantile } from '../lib/measures.mjs';
import { reach, withServices } from './services.mjs';

const AIRCRAFT = 12;
const BACKLOG = 450_000;
const PACED_SECONDS = 10;
const BARE_LOOP = fileURLToPath(new URL('bare-loop.mjs', import.meta.url));

const CONTENDERS = {
  bare: ({ brokers }, input, output) => new Child(process.execPath, [BARE_LOOP, brokers[0], input, output]),
  // Checkpoints are twelve times as frequent as by default, so that a short run has several.
  daemon: (services, input, output) =>
    spawnDaemon({ ...services.daemonConfig(input, output), state: { checkpointEvery: '5s' } }),
};

export const kafkaToKafka = () =>
  withServices(async (services) => {
    const daemon = await contest(services, 'daemon');
    const bare = await contest(services, 'bare', daemon.load);
    const row = (measure, figure, target, meets) => {
      const ratio = daemon[figure] / bare[figure];
      const ours = `${Math.round(daemon[figure])} (${ratio.toFixed(2)} times)`;
      return { measure, ours, baseline: `bare loop: ${Math.round(bare[figure])}`, target, met: meets?.(ratio) };
    };
    return [
      row('Kafka to Kafka, events per second', 'perSecond', '0.9 times', (ratio) => ratio >= 0.9),
      row('Kafka to Kafka, events per CPU second', 'perCpuSecond', '0.9 times', (ratio) => ratio >= 0.9),
      row(`Median latency at ${daemon.load} events a second, ms`, 'median'),
      row('p99 latency at that load, ms', 'p99', 'within 2 times', (ratio) => ratio <= 2),
      row('Bytes in a result', 'resultBytes'),
    ];
  });

async function contest(services, name, givenLoad) {
  const [input, output] = [`${name}.in`, `${name}.out`];
  await Promise.all([services.create(input), services.create(output)]);
  const fleet = simulateFleet({ aircraft: AIRCRAFT, faults: false });
  const take = (count) =>
    Array.from({ length: count }, () => fleet.next().value).map((event) => ({
      key: event.key,
      value: JSON.stringify(event),
    }));
  for (let sent = 0; sent < BACKLOG; sent += 1000) await services.producer.send({ topic: input, messages: take(1000) });

  const child = await CONTENDERS[name](services, input, output);
  const results = (count) => reach(services, child, output, count);
  // The first third warms up the compiler and the models.
  const [from, to] = [await results(BACKLOG / 3), await results(BACKLOG)];
  const [perSecond, perCpuSecond] = ['time', 'cpu'].map((clock) => (to.size - from.size) / (to[clock] - from[clock]));

  const load = givenLoad ?? Math.round(perSecond / 2);
  const pacedFrom = await sendPaced(services, input, take(load * PACED_SECONDS), load);
  await results(BACKLOG + load * PACED_SECONDS);
  await child.stop();
  return { perSecond, perCpuSecond, load, ...(await latencies(services, input, output, pacedFrom)) };
}

async function sendPaced({ producer }, topic, messages, load) {
  const start = Date.now();
  for (let sent = 0; sent < messages.length;) {
    await sleep(5);
    const due = Math.min(sent + 1000, Math.ceil(((Date.now() - start) / 1000) * load));
    await producer.send({ topic, messages: messages.slice(sent, due) });
    sent = due;
  }
  return start;
}

async function latencies(services, input, output, since) {
  const [arrivals, delays] = [new Map(), []];
  let bytes = 0;
  await services.read(input, ({ offset, timestamp }, partition) => {
    if (timestamp >= since) arrivals.set(`${input}/${partition}/${offset}`, timestamp);
  });
  await services.read(output, ({ value, timestamp }) => {
    const arrival = timestamp >= since && arrivals.get(JSON.parse(value).id);
    if (!arrival) return;
    delays.push(timestamp - arrival);
    bytes += value.length;
  });
  return { median: quantile(delays, 0.5), p99: quantile(delays, 0.99), resultBytes: bytes / delays.length };
}
