import { diagnoseKafka } from '../../adapters/kafka/diagnose.js';
import { KafkaProducer } from '../../adapters/kafka/producer.js';
import type { KafkaSettings } from '../../adapters/kafka/settings.js';
import { tlsOptions } from '../../adapters/tls.js';
import { TailwatchError, UsageError } from '../../base/errors.js';
import { patiently, type Sender } from './sender.js';

/** Writes to the first input topic, each event under its key. */
export function kafkaSender(settings: KafkaSettings): Sender {
  if (settings.brokers.length === 0) throw new UsageError('Sending to Kafka needs --brokers, or kafka.brokers.');
  tlsOptions(settings.tls, 'kafka');
  const [topic] = settings.topics.input;
  const producer = new KafkaProducer(settings, [topic]);
  let hasSent = false;
  // A failure at the start is more likely a wrong address than an outage.
  const mayPass = (error: unknown) => hasSent && diagnoseKafka(error).code === 'kafka-unavailable';
  return {
    destination: `the topic ${topic}`,
    async send(events) {
      const queue = events.map(({ key, json }) => ({ topic, key, value: json }));
      try {
        await patiently(() => producer.drain(queue), mayPass);
        hasSent = true;
      } catch (error) {
        const { code, message, remedy } = diagnoseKafka(error);
        throw new TailwatchError(code, `${message}\n${remedy}`);
      }
    },
    close: () => producer.close(),
  };
}
