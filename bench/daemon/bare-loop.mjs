/** The yardstick: parses each message and writes a result of the daemon's size. Arguments: broker, input, output. */
import kafkajs from 'kafkajs';
// Without the daemon's repairs kafkajs spins on a timer, which would flatter the daemon.
import '../../dist/adapters/kafka/workarounds.js';

const [broker, input, output] = process.argv.slice(2);
const kafka = new kafkajs.Kafka({ brokers: [broker], logLevel: 0, connectionTimeout: 30_000, retry: { retries: 20 } });
const [consumer, producer] = [kafka.consumer({ groupId: output, maxWaitTimeInMs: 250 }), kafka.producer()];
const MESSAGES_PER_SEND = 1000;

function resultOf({ offset, value }, partition) {
  const { key, time, airspeed } = JSON.parse(value);
  const damex = { extreme: false, radius: airspeed / 7, score: 1 / airspeed };
  const result = { id: `${input}/${partition}/${offset}`, key, time, status: 'scored', score: airspeed / 701 };
  return { key, value: JSON.stringify({ ...result, anomaly: false, damex, cluster: null, contributors: [] }) };
}

await producer.connect();
await consumer.subscribe({ topic: input, fromBeginning: true });
await consumer.run({
  partitionsConsumedConcurrently: 6,
  eachBatch: async ({ batch: { messages, partition } }) => {
    for (let first = 0; first < messages.length; first += MESSAGES_PER_SEND) {
      const results = messages.slice(first, first + MESSAGES_PER_SEND).map((message) => resultOf(message, partition));
      await producer.send({ topic: output, messages: results });
    }
  },
});
