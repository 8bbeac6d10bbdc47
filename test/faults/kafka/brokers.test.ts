import { afterAll, beforeAll, expect, it } from 'vitest';
import { startKafka } from '../../support/kafka-broker.mjs';
import { describeWith } from '../../support/needs.mjs';
import { BLOCKING, Drill, reported, SHORT_SESSION } from './drill.js';

describeWith(['kafka-server', 'redis'], 'the daemon', () => {
  /** Two brokers. Their transaction log has Kafka's own default, which so few cannot meet. */
  const cluster = [];
  beforeAll(async () => {
    const properties = { 'transaction.state.log.replication.factor': 3 };
    cluster.push(await startKafka({ properties }));
    cluster.push(await startKafka({ properties, joining: cluster[0] }));
  });
  afterAll(() => Promise.all(cluster.map((broker) => broker.stop())));

  it.concurrent('says so when the broker restarts, stays alive and carries on', async (context) => {
    const broker = await startKafka();
    context.onTestFinished(() => broker.stop());
    const drill = await Drill.open(context, { brokers: broker.brokers });
    await drill.feed(404);
    const daemon = await drill.start(SHORT_SESSION);
    await drill.feed(1000);

    await broker.halt();
    await reported(daemon, 'kafka-unavailable', BLOCKING);
    expect((await daemon.request('/healthz')).status).toBe(200);
    await broker.start();

    await daemon.ready();
    await drill.feed(100);
    await drill.expectUndisturbedResults();
  });

  it.concurrent('says so when it is to repartition, and the cluster can keep no transactions', async (context) => {
    const drill = await Drill.open(context, { brokers: cluster[0].brokers, keyless: true });
    await drill.feed(10);
    const daemon = await drill.spawn();
    expect((await reported(daemon, 'kafka-unavailable', BLOCKING)).remedy).toMatch('transaction.state.log');
    expect(await drill.topics.committed()).toEqual([0, 0]);
  });

  it.concurrent('follows partitions from one broker to another, with no loss and no rebalance', async (context) => {
    const drill = await Drill.open(context, { brokers: cluster[0].brokers });
    const { topics } = drill;
    for (const topic of [topics.anomalies, topics.scores]) await topics.create(topic);
    await Promise.all([topics.move(topics.anomalies, () => 1), topics.move(topics.scores, () => 2)]);
    await drill.feed(404);
    const daemon = await drill.startInProcess({ kafka: { sessionTimeout: '30s' } });
    await drill.caughtUp();

    // The next send is taken by one broker and refused by the other, whose part now belongs to the first.
    await topics.move(topics.scores, () => 1);
    for (const brokerOf of [(partition) => 1 + partition, (partition) => 2 - partition]) {
      await drill.feed(100);
      await topics.move(topics.input, brokerOf);
    }
    await drill.feed(200);
    await drill.expectUndisturbedResults();
    expect(daemon.logs.filter(({ msg }) => msg === 'Assigned')).toHaveLength(1);
  });
});
