import { expect, it } from 'vitest';
import { output } from '../../support/child.mjs';
import { describeWith } from '../../support/needs.mjs';
import { openAdapter, openTopics } from './adapter.js';

const result = (id, key = 'pump', anomaly = false) => ({
  id: String(id),
  key,
  time: null,
  status: 'scored',
  score: anomaly ? 5 : 1,
  anomaly,
  damex: null,
  cluster: null,
  contributors: [],
});
const letter = (value) => ({
  id: 'in/0/7',
  code: 'malformed',
  reason: 'not JSON',
  message: { offset: 7, key: Buffer.from([0xff]), value, timestamp: 5 },
});
const publish = (sink, parts) => sink.publish('in/0', { results: [], incidents: [], deadLetters: [], ...parts });
const textOf = (headers) => Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));

describeWith(['kafka', 'kcat'], 'the Kafka sink', () => {
  it('creates its topics as wide as the input, and sends each kind of message to its own', async (context) => {
    const topics = await openTopics(context, 3);
    const results = [result(0), result(1, 'pump', true)];
    const incidents = [{ id: 'i', key: 'pump', revision: 1 }];
    const notText = Buffer.from([0xc3, 0x28, 0]);
    await publish(openAdapter(context, topics).sink, { results, incidents, deadLetters: [letter(notText)] });

    expect(await topics.ends(topics.scores)).toHaveLength(3);
    expect(await topics.readJson(topics.scores)).toEqual(results);
    expect(await topics.readJson(topics.anomalies)).toEqual([results[1]]);
    expect(await topics.readJson(topics.incidents)).toEqual(incidents);
    const [dead] = await topics.read(topics.deadLetters);
    expect(dead).toMatchObject({ key: Buffer.from([0xff]), value: notText });
    expect(textOf(dead.headers)).toEqual({
      'tailwatch-id': 'in/0/7',
      'tailwatch-code': 'malformed',
      'tailwatch-reason': 'not JSON',
      'tailwatch-timestamp': '5',
    });
  });

  it.for(['none', 'gzip', 'snappy', 'lz4'])(
    'writes what kcat reads, in the partitions where Java would put it, with compression %s',
    async (compression, context) => {
      const topics = await openTopics(context, 5);
      const keys = ['pump-7', 'TW-101', 'débit', '__proto__', 'a', 'pump-7'];
      await publish(openAdapter(context, topics, { compression }).sink, { results: keys.map((key) => result(0, key)) });

      const kcat = (args, input) => output('kcat', ['-q', '-b', topics.brokers[0], ...args], { input });
      await kcat(['-Pt', topics.input, '-K:', '-X', 'partitioner=murmur2'], keys.map((key) => `${key}:x\n`).join(''));
      const placed = async (topic) => (await kcat(['-Cet', topic, '-f', '%k %p\n'])).trim().split('\n').sort();
      expect(await placed(topics.input)).toHaveLength(keys.length);
      expect(await placed(topics.scores)).toEqual(await placed(topics.input));
    },
  );

  it("keeps within a topic's size limit, and shortens a dead letter that is past it", async (context) => {
    const topics = await openTopics(context);
    for (const topic of [topics.scores, topics.deadLetters])
      await topics.create(topic, 1, { 'max.message.bytes': 9000 });
    const { sink } = openAdapter(context, topics);
    const results = Array.from({ length: 3000 }, (_, id) => result(id));
    await publish(sink, { results });
    await publish(sink, { deadLetters: [letter(Buffer.alloc(50_000, 'x'))] });

    expect(await topics.readJson(topics.scores)).toEqual(results);
    const [dead] = await topics.read(topics.deadLetters);
    expect([dead.value.length, String(dead.headers['tailwatch-truncated'])]).toEqual([1024, '50000']);
    const tooLarge = publish(sink, { results: [result(0, 'k'.repeat(9000))] });
    await expect(tooLarge).rejects.toMatchObject({ code: 'kafka-message-too-large' });
  });
});
