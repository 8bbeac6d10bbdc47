import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin } from 'kafkajs';
import type { Logger } from 'pino';
import { DiagnosedError } from '../../daemon/errors.js';
import type { KafkaSettings } from './settings.js';

const BROKER_DEFAULT = -1;
const LEADER_POLLS = 100;
const POLL_INTERVAL = 100;

/** Sees that `topics` can be written to. A new one gets as many partitions as the widest input topic. */
export async function ensureTopics(admin: Admin, topics: string[], settings: KafkaSettings, log?: Logger) {
  const existing = new Set(await admin.listTopics());
  const missing = topics.filter((topic) => !existing.has(topic));
  if (missing.length === 0) return;
  if (!settings.createTopics) {
    const remedy = 'Create each one and allow writing to it, or set kafka.createTopics to true.';
    throw new DiagnosedError('output-topic-missing', `Kafka has no topic named ${missing.join(' or ')}.`, remedy);
  }

  const inputs = settings.topics.input.filter((topic) => existing.has(topic));
  const numPartitions = Math.max(BROKER_DEFAULT, ...(await describe(admin, inputs)).map((t) => t.partitions.length));
  // kafkajs's own wait for leaders fails when a KRaft broker has not yet heard of the topic.
  await admin.createTopics({ waitForLeaders: false, topics: missing.map((topic) => ({ topic, numPartitions })) });
  await waitForLeaders(admin, missing);
  log?.info({ topics: missing }, 'Created topics');
}

const describe = async (admin: Admin, topics: string[]) =>
  topics.length === 0 ? [] : (await admin.fetchTopicMetadata({ topics })).topics;

async function waitForLeaders(admin: Admin, topics: string[]): Promise<void> {
  for (let poll = 0; poll < LEADER_POLLS; poll++) {
    const known = await describe(admin, topics).catch(() => null);
    if (known?.every(({ partitions }) => partitions.every(({ leader }) => leader >= 0))) return;
    await sleep(POLL_INTERVAL);
  }
  throw new Error(`No leader was elected for ${topics.join(' and ')}`);
}
