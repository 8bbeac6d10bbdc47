import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { simulateFleet } from '../../../src/simulator/fleet.js';
import { withoutRepeats } from '../../daemon/support/events.js';
import { sharedKafka, sharedRedis } from '../../support/services.mjs';
import { configFile, spawnDaemon, tailwatch } from '../../support/tailwatch.mjs';
import { Topics } from '../../support/topics.js';
import { until } from '../../support/until.mjs';
import { DETECTOR, Oracle } from './oracle.js';

/** For a daemon that will vanish without a word: its successor has to wait this long. */
export const SHORT_SESSION = { kafka: { sessionTimeout: '4s' } };
export const FREQUENT_CHECKPOINTS = { state: { checkpointEvery: '200ms' } };

/** The two kinds of problem: one that stops work and makes the daemon unready, and one that work carries on from. */
export const BLOCKING = { blocking: true };
export const NOTICE = { blocking: false };

export const preload = (name, env) => ({
  nodeArgs: ['--import', new URL(`../../support/${name}.mjs`, import.meta.url).href],
  env,
});

/**
 * Real daemons on their own topics, and an oracle that is fed the same events. Each round is one event from every
 * simulated aircraft. The first fault begins at round 400, so round 404 is in the midst of an incident.
 */
export class Drill {
  readonly oracle = new Oracle();
  private readonly events;
  private readonly daemons = [];

  static async open(context, { partitions = 2, keys = 2, brokers, redis } = {}) {
    const topics = await Topics.open(brokers ?? (await sharedKafka()).brokers, context);
    await topics.create(topics.input, partitions);
    const drill = new Drill(topics, { url: (redis ?? (await sharedRedis())).url }, keys);
    context.onTestFinished(() => Promise.all(drill.daemons.map((daemon) => daemon.kill())));
    context.onTestFailed(() => drill.daemons.forEach(({ stderr }, i) => console.error(`Daemon ${i + 1}:\n${stderr}`)));
    return drill;
  }

  private constructor(
    readonly topics,
    private readonly redis,
    private readonly keys,
  ) {
    this.events = simulateFleet({ aircraft: keys });
  }

  /** Starts a daemon, without waiting for it. */
  async spawn(config, options) {
    const daemon = await spawnDaemon(this.config(config), options);
    this.daemons.push(daemon);
    return daemon;
  }

  async start(config, options) {
    return (await this.spawn(config, options)).ready();
  }

  /** Runs another command of the product with the daemons' configuration. */
  run(...args) {
    return tailwatch([...args, '--config', configFile(this.config())]);
  }

  /** Sends the next rounds, through `send` if it is given. The oracle is not told of those that will be `lost`. */
  async feed(rounds, { lost = false, send = (messages) => this.topics.send(messages) } = {}) {
    const offsets = await this.topics.ends();
    const messages = Array.from({ length: rounds * this.keys }, (_, i) => {
      const event = this.events.next().value;
      const partition = (i % this.keys) % offsets.length;
      if (!lost) this.oracle.observe(partition, `${this.topics.input}/${partition}/${offsets[partition]++}`, event);
      return { partition, key: event.key, value: JSON.stringify(event) };
    });
    return send(messages);
  }

  /** Feeds a trickle for as long as `work` takes. */
  async underLoad(work) {
    let done = false;
    const trickle = until('the work is done', () => done || this.feed(3).then(() => false), { timeout: 280_000 });
    await work().finally(() => (done = true));
    await trickle;
  }

  /** Waits until the results of all that was sent are published and committed. */
  async caughtUp() {
    const ends = await this.topics.ends();
    await until(`offsets ${ends} are committed`, async () => isDeepStrictEqual(await this.topics.committed(), ends));
  }

  /** Leaves a checkpoint of the first rounds, and no daemon running. */
  async withHistory(rounds) {
    await this.feed(rounds);
    const daemon = await this.start();
    await this.caughtUp();
    expect(await daemon.stop()).toMatchObject({ code: 0 });
  }

  /** The promise: without repeats, the output is the oracle's, and a repeat equals its original. Counts the repeats. */
  async expectUndisturbedResults() {
    await this.caughtUp();
    const { topics, oracle } = this;
    const anomalies = oracle.results.filter(({ anomaly }) => anomaly);
    expect(anomalies.length * oracle.incidents.length, 'the drill is too short to show much').toBeGreaterThan(0);
    const expected = { scores: oracle.results, anomalies, incidents: oracle.incidents };
    let repeats = 0;
    for (const [name, wanted] of Object.entries(expected)) {
      const published = await topics.readJson(topics[name]);
      const distinct = byKey(withoutRepeats(published, identity));
      byKey(wanted).forEach((message, i) => expect(distinct[i], name).toEqual(message));
      expect(distinct.length, name).toBe(wanted.length);
      repeats += published.length - distinct.length;
    }
    return { repeats };
  }

  private config({ kafka, redis, ...rest } = {}) {
    return {
      ...DETECTOR,
      state: { checkpointEvery: '1h' },
      refit: { schedule: 'never' },
      ...rest,
      kafka: { ...this.topics.settings, sessionTimeout: '15s', ...kafka },
      redis: redis === null ? {} : { ...this.redis, ...redis },
    };
  }
}

/** Waits until the log, the metrics and /readyz all tell of a problem, and returns what /readyz says of it. */
export async function reported(daemon, code, { blocking }) {
  const { remedy } = await daemon.logged(new RegExp(`"code":"${code}".*"remedy"`));
  expect(remedy).not.toBe('');
  await daemon.until(`a metric shows ${code}`, () => daemon.metric('tailwatch_problem', { code, blocking }));
  return daemon.until(`/readyz shows ${code}`, async () => {
    const { status, body } = await daemon.request('/readyz');
    return status === (blocking ? 503 : 200) && body.problems.find((problem) => problem.code === code);
  });
}

export const checkpointsOf = (daemon) => daemon.metric('tailwatch_checkpoints_total', { outcome: 'written' });

/** The time is part of it only because a recreated topic uses its offsets again. */
const identity = ({ id, revision, time, openedAt }) => `${id} ${revision} ${time ?? openedAt}`;

/** Each key's messages stay in their order. */
const byKey = (messages) => messages.toSorted((a, b) => a.key.localeCompare(b.key));
