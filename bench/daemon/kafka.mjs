/**
 * Kafka to Kafka, against a bare kafkajs loop: the rate on backlogs, then the latency at half the daemon's rate.
 * The daemon has its defaults, so it compares runs and records evidence.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { simulateFleet } from '../../dist/simulator/fleet.js';
import { Child } from '../../test/support/child.mjs';
import { startDaemon } from '../../test/support/tailwatch.mjs';
import { quantile } from '../lib/measures.mjs';
import { ratesInTurn, reach, withServices } from './services.mjs';

const AIRCRAFT = 12;
/** For each turn. */
const BACKLOG = 60_000;
const LEAST_RATIO = 0.85;
const PACED_SECONDS = 10;
const BARE_LOOP = fileURLToPath(new URL('bare-loop.mjs', import.meta.url));

const CONTENDERS = {
  bare: ({ brokers }, input, output) => new Child(process.execPath, [BARE_LOOP, brokers[0], input, output]),
  // Checkpoints are twelve times as frequent as by default, so that a short run has several.
  daemon: (services, input, output) =>
    startDaemon({ ...services.daemonConfig(input, output), state: { checkpointEvery: '5s' } }),
};

export const kafkaToKafka = () =>
  withServices(async (services) => {
    const sides = [await start(services, 'daemon'), await start(services, 'bare')];
    const [daemon, bare] = await ratesInTurn(services, sides, { warmUp: 2, turns: 5 });
    const load = Math.round(daemon.perSecond / 2);
    Object.assign(daemon, await underLoad(services, sides[0], load));
    Object.assign(bare, await underLoad(services, sides[1], load));
    const row = (measure, figure, target, meets) => {
      const ratio = daemon[figure] / bare[figure];
      const ours = `${Math.round(daemon[figure])} (${ratio.toFixed(2)} times)`;
      return { measure, ours, baseline: `bare loop: ${Math.round(bare[figure])}`, target, met: meets?.(ratio) };
    };
    return [
      row('Kafka to Kafka, events per second', 'perSecond', `${LEAST_RATIO} times`, (ratio) => ratio >= LEAST_RATIO),
      row(
        'Kafka to Kafka, events per CPU second',
        'perCpuSecond',
        `${LEAST_RATIO} times`,
        (ratio) => ratio >= LEAST_RATIO,
      ),
      row(`Median latency at ${load} events a second, ms`, 'median'),
      row('p99 latency at that load, ms', 'p99', 'within 2 times', (ratio) => ratio <= 2),
      row('Bytes in a result', 'resultBytes'),
    ];
  });

async function start(services, name) {
  const [input, output] = [`${name}.in`, `${name}.out`];
  await Promise.all([services.create(input), services.create(output)]);
  const fleet = simulateFleet({ aircraft: AIRCRAFT, faults: false });
  const next = () => {
    const event = fleet.next().value;
    return { key: event.key, value: JSON.stringify(event) };
  };
  return { child: await CONTENDERS[name](services, input, output), input, output, count: BACKLOG, next };
}

async function underLoad(services, { child, input, output, next }, load) {
  const [before, messages] = [await services.size(output), Array.from({ length: load * PACED_SECONDS }, next)];
  const since = await sendPaced(services, input, messages, load);
  await reach(services, child, output, before + messages.length);
  await child.stop();
  return latencies(services, input, output, since);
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
