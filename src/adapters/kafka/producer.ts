import type { Message, Producer } from 'kafkajs';
import type { Logger } from 'pino';
import { milliseconds } from '../../detector/duration.js';
import { OnDemand } from '../on-demand.js';
import { Client } from './client.js';
import { COMPRESSION } from './codecs.js';
import { diagnoseKafka, isTooLarge } from './diagnose.js';
import { createPartitioner } from './partitioner.js';
import { encodeRecordsQuickly } from './record-encoder.js';
import type { KafkaSettings } from './settings.js';
import { ensureTopics } from './topics.js';

/** Well under Kafka's default limit of 1 MB. Besides, the time that kafkajs takes grows with the square of a request. */
export const REQUEST_BYTES = 256 * 1024;
const RECORD_OVERHEAD = 64;
export const ALL_REPLICAS = -1;

encodeRecordsQuickly();

export interface Outgoing extends Message {
  topic: string;
  /** A smaller message to send when the topic refuses this one for its size. */
  shortened?: () => Outgoing;
}

/** Writes to a set of topics, at least once. */
export class KafkaProducer {
  private readonly connection: OnDemand<{ client: Client; producer: Producer }>;
  /** Shrinks to suit a topic with a lower limit. */
  private requestBytes = REQUEST_BYTES;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly topics: string[],
    private readonly log?: Logger,
  ) {
    this.connection = new OnDemand({
      open: () => this.open(),
      close: ({ client, producer }) => client.close(producer),
      survives: isTooLarge,
    });
  }

  /** Connects, and sees that the topics exist. */
  async prepare(): Promise<void> {
    await this.connection.use(() => {});
  }

  /** Sends `queue` in order and removes what is acknowledged, so that after a failure it holds what is left to do. */
  async drain(queue: Outgoing[]): Promise<void> {
    while (queue.length > 0) {
      const request = firstBytes(queue, this.requestBytes);
      try {
        await this.send(request);
        queue.splice(0, request.length);
      } catch (error) {
        if (!isTooLarge(error)) throw diagnoseKafka(error);
        if (request.length > 1) this.requestBytes /= 2;
        else if (request[0].shortened) queue[0] = request[0].shortened();
        else throw diagnoseKafka(error);
      }
    }
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private async send(request: Outgoing[]): Promise<void> {
    const topicMessages = this.topics
      .map((topic) => ({ topic, messages: request.filter((message) => message.topic === topic) }))
      .filter(({ messages }) => messages.length > 0);
    const timeout = milliseconds(this.settings.requestTimeout);
    const compression = COMPRESSION[this.settings.compression];
    await this.connection.use(({ producer }) =>
      producer.sendBatch({ topicMessages, acks: ALL_REPLICAS, timeout, compression }),
    );
  }

  private async open() {
    const client = new Client(this.settings, this.log);
    const admin = client.kafka.admin();
    const producer = client.kafka.producer({
      // A retry leaves out the brokers that have answered, so it loses the records of a partition that moved to one.
      retry: { retries: 0 },
      // That mode rewinds its sequence after a failure, and the broker then drops new records as repeats. With one
      // request in flight for each input partition, order holds without it.
      idempotent: false,
      allowAutoTopicCreation: false,
      createPartitioner,
    });
    try {
      await admin.connect();
      await ensureTopics(admin, this.topics, this.settings, this.log);
      await admin.disconnect();
      await producer.connect();
      return { client, producer };
    } catch (error) {
      await client.close(admin);
      throw error;
    }
  }
}

/** The longest start of `queue` that fits in `limit`, and at least one message. Text counts by its length. */
function firstBytes(queue: Outgoing[], limit: number): Outgoing[] {
  let bytes = 0;
  const past = queue.findIndex(({ key, value }) => {
    bytes += RECORD_OVERHEAD + (key?.length ?? 0) + (value?.length ?? 0);
    return bytes > limit;
  });
  return queue.slice(0, past < 0 ? queue.length : Math.max(past, 1));
}
