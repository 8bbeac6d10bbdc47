import { readFileSync } from 'node:fs';
import kafkajs from 'kafkajs';
import '../../dist/adapters/kafka/workarounds.js';
import { startKafka } from '../../test/support/kafka-broker.mjs';
import { startRedis } from '../../test/support/redis-server.mjs';
import { until } from '../../test/support/until.mjs';
import { sum } from '../lib/measures.mjs';

const PARTITIONS = 6;
const MESSAGES_PER_SEND = 1000;
const TICKS_PER_SECOND = 100;

/** Of all the threads of a process. */
export function cpuSecondsOf({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}

/** Waits until `topic` holds `count` results from `child`, and reads the clocks. */
export async function reach(services, child, topic, count) {
  let size;
  await child.until(`${count} results`, async () => (size = await services.size(topic)) >= count, { timeout: 900_000 });
  return { size, cpu: cpuSecondsOf(child), time: performance.now() / 1000 };
}

/** Has `child` work off so many messages from `next`, and returns the seconds that it took by the two clocks. */
export async function workOff(services, { child, input, output }, count, next) {
  // With the child held, the messages are a backlog whether it or the producer is faster.
  child.signal('SIGSTOP');
  const size = await services.size(output);
  for (let left = count; left > 0; left -= MESSAGES_PER_SEND) {
    const messages = Array.from({ length: Math.min(left, MESSAGES_PER_SEND) }, next);
    await services.producer.send({ topic: input, messages });
  }
  const [cpu, time] = [cpuSecondsOf(child), performance.now() / 1000];
  child.signal('SIGCONT');
  const end = await reach(services, child, output, size + count);
  return { cpu: end.cpu - cpu, time: end.time - time };
}

/**
 * Sides take turns at backlogs of their own `count` and `next`, so that the drift in a shared machine's speed falls on
 * all. Returns the events per second of each by the two clocks, without the first turns, which warm up the compiler.
 */
export async function ratesInTurn(services, sides, { warmUp, turns }) {
  const spent = sides.map(() => []);
  for (let turn = 0; turn < warmUp + turns; turn++) {
    for (const [i, side] of sides.entries()) spent[i].push(await workOff(services, side, side.count, side.next));
  }
  return sides.map(({ count }, i) => {
    const rate = (clock) => (count * turns) / sum(spent[i].slice(warmUp).map((seconds) => seconds[clock]));
    return { perSecond: rate('time'), perCpuSecond: rate('cpu') };
  });
}

export async function withServices(use) {
  const services = await startServices();
  return use(services).finally(services.stop);
}

/** A broker, a Redis, and clients to fill and read topics with. */
async function startServices() {
  const [broker, redis] = await Promise.all([startKafka({ jvm: ['-Xmx1g'] }), startRedis()]);
  const { brokers } = broker;
  const kafka = new kafkajs.Kafka({ brokers, logLevel: 0, connectionTimeout: 30_000, retry: { retries: 20 } });
  const [admin, producer] = [kafka.admin(), kafka.producer()];
  await Promise.all([admin.connect(), producer.connect()]);
  const size = async (topic) => (await admin.fetchTopicOffsets(topic)).reduce((sum, { high }) => sum + Number(high), 0);

  return {
    brokers,
    producer,
    size,
    daemonConfig: (input, scores) => ({
      kafka: { brokers, groupId: scores, topics: { input: [input], scores } },
      redis: { url: redis.url },
    }),
    /** The broker dates each message, so that latency can be read afterwards by one clock. */
    async create(topic, numPartitions = PARTITIONS) {
      const configEntries = [{ name: 'message.timestamp.type', value: 'LogAppendTime' }];
      await admin.createTopics({
        waitForLeaders: false,
        topics: [{ topic, numPartitions, configEntries }],
      });
      await until(`${topic} has leaders`, async () => (await size(topic)) === 0);
    },
    async read(topic, visit) {
      let left = await size(topic);
      const consumer = kafka.consumer({ groupId: `reader-${topic}`, maxWaitTimeInMs: 100 });
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({
        eachBatch: async ({ batch }) => {
          for (const message of batch.messages) visit(message, batch.partition);
          left -= batch.messages.length;
        },
      });
      await until(`${topic} is read`, () => left <= 0);
      await consumer.disconnect();
    },
    async stop() {
      await Promise.all([admin.disconnect(), producer.disconnect()]);
      await Promise.all([broker.stop(), redis.stop()]);
    },
  };
}
