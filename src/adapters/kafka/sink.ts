import type { DeadLetter, Output, Sink } from '../../daemon/ports/sink.js';
import { resultToJson } from '../../formats/result-json.js';
import { writable } from './headers.js';
import type { KafkaProducer, Outgoing } from './producer.js';
import { plainMessage } from './record-encoder.js';
import type { KafkaSettings } from './settings.js';

const TRUNCATED_BYTES = 1024;

export class KafkaSink implements Sink {
  /** What is left of each output, so that a second attempt repeats as little as it can. */
  private readonly unsent = new WeakMap<Output, Outgoing[]>();

  constructor(
    private readonly producer: KafkaProducer,
    private readonly topics: KafkaSettings['topics'],
  ) {}

  publish(_partition: string, output: Output): Promise<void> {
    const queue = this.unsent.get(output) ?? this.messagesOf(output);
    this.unsent.set(output, queue);
    return this.producer.drain(queue);
  }

  close(): Promise<void> {
    return this.producer.close();
  }

  private messagesOf({ results, incidents, deadLetters }: Output): Outgoing[] {
    const { topics } = this;
    const messages: Outgoing[] = [];
    for (const result of results) {
      const value = resultToJson(result);
      messages.push(plainMessage(topics.scores, result.key, value));
      if (result.anomaly) messages.push(plainMessage(topics.anomalies, result.key, value));
    }
    return messages.concat(
      incidents.map((incident) => plainMessage(topics.incidents, incident.key, JSON.stringify(incident))),
      deadLetters.map((letter) => deadLetterMessage(topics.deadLetters, letter)),
    );
  }
}

/** The original bytes, ready to be mended and sent again, with the reason in headers. */
function deadLetterMessage(topic: string, { id, code, reason, message }: DeadLetter): Outgoing {
  const { key, value, timestamp } = message;
  const headers = {
    'tailwatch-id': message.routed?.id ?? id,
    'tailwatch-code': code,
    'tailwatch-reason': reason.slice(0, TRUNCATED_BYTES),
    ...(timestamp !== null && { 'tailwatch-timestamp': String(timestamp) }),
  };
  const shortened = () => ({
    topic,
    key: key && key.subarray(0, TRUNCATED_BYTES),
    value: value && value.subarray(0, TRUNCATED_BYTES),
    headers: { ...headers, 'tailwatch-truncated': String(value?.length ?? 0) },
  });
  // Its own headers may hold the id of its schema.
  return { topic, key, value, headers: { ...writable(message.headers), ...headers }, shortened };
}
