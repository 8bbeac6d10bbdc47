import { expect, it } from 'vitest';
import { withoutRepeats } from '../../daemon/support/events.js';
import { describeWith } from '../../support/needs.mjs';
import { HOUR, MINUTE, names } from '../../support/plant.js';
import { until } from '../../support/until.mjs';
import { Drill, FREQUENT_CHECKPOINTS, SHORT_SESSION } from './drill.js';

const KEYS = 4;
const open = (context) => Drill.open(context, { partitions: 3, keys: KEYS, keyless: true });
const config = (repartitionWait) => ({
  ...FREQUENT_CHECKPOINTS,
  kafka: { ...SHORT_SESSION.kafka, repartitionWait },
});

async function results({ topics }, count) {
  const read = async () => withoutRepeats(await topics.readJson(topics.scores));
  await until(`${count} results`, async () => (await read()).length >= count);
  return read();
}

describeWith(['kafka', 'redis'], 'with kafka.repartition', () => {
  it.concurrent('a backlog is scored in time order, and so is a partition that is written late', async (context) => {
    const drill = await open(context);
    const patient = { kafka: { repartitionWait: '5s' } };
    await drill.feed(750);
    const daemon = await drill.startInProcess(patient);
    await drill.caughtUp();
    expect((await daemon.request('/readyz')).body.problems).toEqual([]);
    expect(await daemon.stop()).toMatchObject({ code: 0 });

    await drill.startInProcess(patient);
    const lastPartitionFirst = (messages) => drill.topics.send(messages.toSorted((a, b) => b.partition - a.partition));
    await drill.feed(50, { send: lastPartitionFirst });
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
  });

  it.concurrent('each event counts once, through kills, a frozen router and a second replica', async (context) => {
    const drill = await open(context);
    const sendUntilScored = async () => {
      await drill.feed(75);
      await results(drill, drill.oracle.results.length);
      await drill.feed(75);
    };
    const slow = config('3s');

    let daemon = await drill.start(slow);
    await sendUntilScored();
    await daemon.kill();

    daemon = await drill.start(slow);
    await sendUntilScored();
    daemon.signal('SIGSTOP');
    const second = await drill.start(slow);
    await sendUntilScored();
    daemon.signal('SIGCONT');
    await sendUntilScored();

    await second.kill();
    await drill.feed(75);
    await drill.expectUndisturbedResults();
  });

  it.concurrent.for(['txnOffsetCommit', 'endTxn'])(
    'a router that dies before %s routes again what was aborted',
    async (step, context) => {
      const drill = await open(context);
      await drill.feed(550);
      const nodeArgs = ['--import', new URL('die-in-transaction.mjs', import.meta.url).href];
      const doomed = await drill.spawn(config('1s'), { nodeArgs, env: { DIE_BEFORE: step } });
      expect(await doomed.exited).toMatchObject({ signal: 'SIGKILL' });

      await drill.startInProcess();
      expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
      const written = (await drill.topics.ends(drill.topics.internal)).reduce((sum, end) => sum + end);
      expect(written).toBeGreaterThan(2 * 550 * KEYS);
    },
  );

  it.concurrent(
    'single readings form whole rows, batches are split by key, and bad data keeps its place',
    async (context) => {
      const drill = await open(context);
      const { topics } = drill;
      const at = (hour) => new Date(Date.UTC(2026, 0, 1, hour)).toISOString();
      // Each sensor has its own partition, and rows are two hours apart, so any that is overtaken is late.
      const readings = Array.from({ length: 100 }, (_, row) =>
        ['flow', 'temp', 'rpm'].map((sensor, partition) => ({
          partition,
          value: JSON.stringify(['a', 'b'].map((key) => ({ key, time: at(2 * row), sensor, value: row }))),
        })),
      );
      const bad = { partition: 1, value: '{"flow": ', headers: { origin: 'gateway' }, timestamp: '1700000000000' };
      await topics.send([...readings.flat(), bad, { partition: 2, key: 'a', value: null }]);
      const daemon = await drill.startInProcess(FREQUENT_CHECKPOINTS);

      const rows = await results(drill, 2 * 99);
      const expected = Array.from({ length: 99 }, (_, row) => `warming ${at(2 * row)}`);
      for (const key of ['a', 'b']) {
        const own = rows
          .filter((row) => row.key === key)
          .map(({ status, time }) => `${status.replace('scored', 'warming')} ${time}`);
        expect(own.slice(0, 99)).toEqual(expected);
      }
      const [letter] = await until(
        'the dead letter',
        async () => (await topics.read(topics.deadLetters)).length && topics.read(topics.deadLetters),
      );
      expect(String(letter.value)).toBe(bad.value);
      expect(Object.fromEntries(Object.entries(letter.headers).map(([name, value]) => [name, String(value)]))).toEqual({
        origin: 'gateway',
        'tailwatch-id': `${topics.input}/1/100`,
        'tailwatch-code': 'malformed',
        'tailwatch-reason': expect.any(String),
        'tailwatch-timestamp': bad.timestamp,
      });
      expect((await daemon.request('/readyz')).body.problems).toEqual([]);
    },
  );

  it.concurrent.for([
    ['stray times', 1, (time, sent) => (sent % 50 === 49 ? time - 100 * HOUR : time)],
    ['a clock that is set back', 3, (time, sent) => (sent < 1200 ? time : time - 2 * MINUTE)],
  ])('a backlog with %s gives the results that it would without', async ([, partitions, clock], context) => {
    let sent = 0;
    const messagesOf = (event) => [{ ...event, time: new Date(clock(+new Date(event.time), sent++)) }];
    const drill = await Drill.open(context, { partitions, keys: KEYS, keyless: true, messagesOf });
    await drill.feed(450);
    await drill.startInProcess(FREQUENT_CHECKPOINTS);
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
  });

  it.concurrent('a small max.message.bytes stops nothing, and an event over it is a dead letter', async (context) => {
    const drill = await open(context);
    const { topics } = drill;
    const configEntries = [{ name: 'max.message.bytes', value: '16384' }];
    await topics.admin.createTopics({ topics: [{ topic: topics.internal, configEntries }], waitForLeaders: false });
    await drill.feed(450);
    await drill.startInProcess(FREQUENT_CHECKPOINTS);
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });

    const wide = Object.fromEntries(names('sensor'.repeat(16), 200).map((name) => [name, 1]));
    const values = [JSON.stringify({ key: 'wide', ...wide }), '{'.repeat(20_000)];
    await topics.send(values.map((value) => ({ partition: 0, value })));
    await until('two dead letters', async () => (await topics.read(topics.deadLetters)).length === 2);
    const notes = (await topics.read(topics.deadLetters)).map(({ headers }) => String(headers['tailwatch-truncated']));
    expect(notes.sort()).toEqual(values.map(({ length }) => String(length)).sort());
  });

  it.concurrent('turning it on carries on from the commit of the input', async (context) => {
    const drill = await open(context);
    await drill.feed(25);
    const plain = await drill.startInProcess({ kafka: { repartition: false } });
    await results(drill, 25 * KEYS);
    expect(await plain.stop()).toMatchObject({ code: 0 });

    await drill.feed(25);
    await drill.startInProcess();
    await drill.caughtUp();
    expect(await drill.topics.read(drill.topics.scores)).toHaveLength(50 * KEYS);
  });
});
