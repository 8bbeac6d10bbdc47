import { expect, it } from 'vitest';
import { simulateFleet } from '../../../src/simulator/fleet.js';
import { withoutRepeats } from '../../daemon/support/events.js';
import { describeWith } from '../../support/needs.mjs';
import { until } from '../../support/until.mjs';
import { Drill, FREQUENT_CHECKPOINTS, SHORT_SESSION } from './drill.js';
import { Oracle } from './oracle.js';

const WIDTH = 3;
const config = (repartitionWait = '1s') => ({
  ...FREQUENT_CHECKPOINTS,
  kafka: { ...SHORT_SESSION.kafka, repartition: true, repartitionWait },
});
const byKey = (messages) => messages.toSorted((a, b) => a.key.localeCompare(b.key));

/** A fleet whose producer sends no Kafka key, and an oracle that sees each event once, in time order. */
async function open(context) {
  const drill = await Drill.open(context, { partitions: WIDTH });
  const { topics } = drill;
  const [oracle, events, offsets] = [new Oracle(), simulateFleet({ aircraft: 4 }), Array(WIDTH).fill(0)];
  const internal = `${topics.stem}.repartition.${topics.input}`;

  /** Runs of seven events go to one partition, as with a sticky partitioner. */
  const next = (count) =>
    Array.from({ length: count }, (_, i) => {
      const [event, partition] = [events.next().value, Math.floor(i / 7) % WIDTH];
      oracle.observe(0, `${topics.input}/${partition}/${offsets[partition]++}`, event);
      return { partition, value: JSON.stringify(event) };
    });

  /** The test's own reader counts offsets, so it serves the output topics, which have no transaction markers. */
  const results = async (count) => {
    const read = async () => withoutRepeats(await topics.readJson(topics.scores));
    await until(`${count} results`, async () => (await read()).length >= count);
    return read();
  };

  async function expectUndisturbedResults() {
    const published = byKey(await results(oracle.results.length));
    byKey(oracle.results).forEach((result, i) => expect(published[i]).toEqual(result));
    expect(published.length).toBe(oracle.results.length);
  }
  return { drill, topics, internal, next, results, expectUndisturbedResults };
}

describeWith(['kafka', 'redis'], 'with kafka.repartition', () => {
  it.concurrent('a backlog is scored in time order, and so is a partition that is written late', async (context) => {
    const { drill, topics, next, expectUndisturbedResults } = await open(context);
    await topics.send(next(3000));
    await drill.start(config('5s'));
    await expectUndisturbedResults();

    const messages = next(200);
    for (let partition = WIDTH - 1; partition >= 0; partition--) {
      await topics.send(messages.filter((message) => message.partition === partition));
    }
    await expectUndisturbedResults();
  });

  it.concurrent('each event counts once, through kills, a frozen router and a second replica', async (context) => {
    const { drill, topics, next, results, expectUndisturbedResults } = await open(context);
    let sent = 0;
    const send = (count) => topics.send(next(count)).then(() => (sent += count));
    const sendUntilScored = async () => {
      const target = await send(300);
      await results(target);
      await send(300);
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
    await send(300);
    await expectUndisturbedResults();
  });

  it.concurrent.for(['txnOffsetCommit', 'endTxn'])(
    'a router that dies before %s routes again what was aborted',
    async (step, context) => {
      const { drill, topics, internal, next, expectUndisturbedResults } = await open(context);
      await topics.send(next(600));
      const nodeArgs = ['--import', new URL('die-in-transaction.mjs', import.meta.url).href];
      const doomed = await drill.spawn(config(), { nodeArgs, env: { DIE_BEFORE: step } });
      expect(await doomed.exited).toMatchObject({ signal: 'SIGKILL' });

      await drill.start(config());
      await expectUndisturbedResults();
      expect((await topics.ends(internal)).reduce((sum, end) => sum + end)).toBeGreaterThan(2 * 600);
    },
  );

  it.concurrent(
    'single readings form whole rows, batches are split by key, and bad data keeps its place',
    async (context) => {
      const { drill, topics, results } = await open(context);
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
      const daemon = await drill.start(config());

      const rows = await results(2 * 99);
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

  it.concurrent('turning it on carries on from the commit of the input', async (context) => {
    const { drill, topics, next, results } = await open(context);
    await topics.send(next(100));
    const plain = await drill.start();
    await drill.caughtUp();
    await plain.stop();

    await topics.send(next(100));
    await drill.start(config());
    await results(200);
    await drill.caughtUp();
    expect(await topics.read(topics.scores)).toHaveLength(200);
  });
});
