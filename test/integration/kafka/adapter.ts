import { createKafka } from '../../../src/adapters/kafka/index.js';
import { kafkaSettingsSchema } from '../../../src/adapters/kafka/settings.js';
import { recordedReporting } from '../../support/reporting.js';
import { sharedKafka } from '../../support/services.mjs';
import { Topics } from '../../support/topics.js';
import { until } from '../../support/until.mjs';

export async function openTopics(context, partitions = 1) {
  const topics = await Topics.open((await sharedKafka()).brokers, context);
  await topics.create(topics.input, partitions);
  return topics;
}

/** The source and the sink on a test's topics, with the test in the daemon's place. */
export function openAdapter({ onTestFinished }, topics, settings = {}) {
  const reporting = recordedReporting();
  const { source, sink } = createKafka(kafkaSettingsSchema.parse({ ...topics.settings, ...settings }), reporting);
  const assignments = [];
  onTestFinished(async () => {
    for (const log of assignments.flat()) log.leave();
    await Promise.all([source.close(), sink.close()]);
  });
  const start = () => source.start((logs) => assignments.push(logs));
  const assignment = (index) => until(`assignment ${index + 1}`, () => assignments[index]);
  const join = () => (start(), assignment(0));
  const problem = (code) => until(code, () => reporting.problems.list().find((found) => found.code === code));
  return { source, sink, reporting, start, assignment, join, problem };
}

/** The messages from `from` until the reader's place reaches `end`. */
export async function readUntil(log, from, end) {
  const messages = [];
  for await (const batch of log.read(from, log.revoked)) {
    messages.push(...batch.messages);
    if (batch.next >= end) break;
  }
  return messages;
}

export const valued = (...values) => values.map((value) => ({ value }));
export const valuesOf = (messages) => messages.map(({ value }) => String(value));
