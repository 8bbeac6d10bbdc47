import { readFileSync } from 'node:fs';
import kafkajs from 'kafkajs';
import '../../dist/adapters/kafka/workarounds.js';
import { startKafka } from '../../test/support/kafka-broker.mjs';
import { startRedis } from '../../test/support/redis-server.mjs';
import { until } from '../../test/support/until.mjs';

const PARTITIONS = 6;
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
