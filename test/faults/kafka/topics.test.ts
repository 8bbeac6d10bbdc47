import { expect, it } from 'vitest';
import { describeWith } from '../../support/needs.mjs';
import { until } from '../../support/until.mjs';
import { BLOCKING, Drill, NOTICE, reported, SHORT_SESSION } from './drill.js';

describeWith(['kafka', 'redis'], 'trouble with topics', () => {
  it.concurrent(
    'an output topic that is missing, at the start or later, stops work until it exists',
    async (context) => {
      const drill = await Drill.open(context);
      const { topics } = drill;
      for (const topic of [topics.scores, topics.incidents, topics.deadLetters]) await topics.create(topic);
      await drill.feed(100);
      const daemon = await drill.spawnInProcess({ kafka: { createTopics: false } });
      expect((await reported(daemon, 'output-topic-missing', BLOCKING)).message).toContain(topics.anomalies);
      await topics.create(topics.anomalies);
      await drill.caughtUp();

      await topics.remove(topics.anomalies);
      await drill.feed(500);
      await reported(daemon, 'output-topic-missing', BLOCKING);
      expect(await topics.committed()).not.toEqual(await topics.ends());
      await topics.create(topics.anomalies);
      await drill.expectUndisturbedResults();
    },
  );

  it.concurrent(
    "a checkpoint older than the log's start is reported with the offsets that were lost",
    async (context) => {
      const drill = await Drill.open(context, { partitions: 1 });
      await drill.withHistory(300);
      await drill.feed(50, { lost: true });
      await drill.topics.expire(drill.topics.input, 700);
      await drill.feed(200);

      const daemon = await drill.startInProcess();
      expect((await reported(daemon, 'offset-gap', NOTICE)).message).toContain('600 to 699');
      await drill.expectUndisturbedResults();
    },
  );

  it.concurrent(
    'a recreated topic is read from its start, even when it has grown past the checkpoint',
    async (context) => {
      const drill = await Drill.open(context);
      const recreate = () =>
        drill.topics.remove(drill.topics.input).then(() => drill.topics.create(drill.topics.input, 2));
      await drill.withHistory(200);
      await recreate();
      await drill.feed(300);
      const daemon = await drill.start(SHORT_SESSION);
      await reported(daemon, 'topic-recreated', NOTICE);
      await drill.caughtUp();

      // And again, under a running daemon.
      await recreate();
      await drill.feed(150);
      await drill.expectUndisturbedResults();
    },
  );

  it.concurrent('added partitions are read, and the keys that move warm up again', async (context) => {
    const drill = await Drill.open(context, { partitions: 2, keys: 3 });
    await drill.feed(450);
    const daemon = await drill.start(SHORT_SESSION);
    await drill.caughtUp();

    await drill.topics.widen(drill.topics.input, 3);
    await drill.feed(100);
    expect((await reported(daemon, 'partitions-added', NOTICE)).message).toContain('had 2 partitions and now has 3');
    await drill.expectUndisturbedResults();
    expect(drill.oracle.results.slice(-3).map(({ status }) => status)).toEqual(['scored', 'scored', 'warming']);
  });

  it.concurrent('aborted transactions, markers and bad data change no result, across a restart', async (context) => {
    const drill = await Drill.open(context, { partitions: 1 });
    const { topics } = drill;
    const begin = (rounds, lost) => drill.feed(rounds, { lost, send: (messages) => topics.begin(messages) });
    /** A marker is written a moment after its transaction ends. */
    async function end(transaction, how) {
      const [before] = await topics.ends();
      await transaction[how]();
      await until('the marker is written', async () => (await topics.ends())[0] > before);
    }
    await end(await begin(200), 'commit');
    const aborted = [await begin(10, true), await begin(10, true)];
    for (const transaction of aborted) await end(transaction, 'abort');
    await drill.feed(200);
    const doomed = await drill.start(SHORT_SESSION);
    await drill.caughtUp();
    await doomed.kill();

    await topics.send([{ value: '{"flow": ' }, { key: 'TW-101', value: null }]);
    await drill.feed(200);
    await end(await begin(10, true), 'abort');
    const daemon = await drill.startInProcess();
    await drill.expectUndisturbedResults();
    expect((await topics.read(topics.deadLetters)).map(({ value }) => String(value))).toEqual(['{"flow": ']);
    expect(await daemon.metric('tailwatch_lag_events')).toBe(0);
  });
});
