import { isDeepStrictEqual } from 'node:util';
import kafkajs from 'kafkajs';
import { expect } from 'vitest';
import { simulateFleet } from '../../../src/simulator/fleet.js';
import { withoutRepeats } from '../../daemon/support/events.js';
import { spawnInProcess } from '../../support/in-process.js';
import { sharedKafka, sharedRedis } from '../../support/services.mjs';
import { configFile, spawnDaemon, tailwatch } from '../../support/tailwatch.mjs';
import { Topics } from '../../support/topics.js';
import { until } from '../../support/until.mjs';
import { DETECTOR, Oracle } from './oracle.js';

/** For a daemon that will vanish without a word: its successor has to wait this long. */
export const SHORT_SESSION = { kafka: { sessionTimeout: '4s' } };
export const FREQUENT_CHECKPOINTS = { state: { checkpointEvery: '200ms' } };

/** A producer that sends no key stays with a partition for a run of messages. */
const STICKY_RUN = 7;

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
  readonly oracle;
  private readonly events;
  private readonly daemons = [];

  /**
   * `settings` go to the daemons and the oracle alike, and `messagesOf` gives what is sent for an event. With `keyless`,
   * messages have no key and go to any partition, and the daemons repartition them.
   */
  static async open(context, { partitions = 2, keys = 2, brokers, redis, ...plan } = {}) {
    const topics = await Topics.open(brokers ?? (await sharedKafka()).brokers, context);
    await topics.create(topics.input, partitions);
    const drill = new Drill(topics, { url: (redis ?? (await sharedRedis())).url }, keys, plan);
    context.onTestFinished(() => Promise.all(drill.daemons.map((daemon) => daemon.dispose())));
    context.onTestFailed(() => drill.daemons.forEach(({ stderr }, i) => console.error(`Daemon ${i + 1}:\n${stderr}`)));
    return drill;
  }

  private constructor(
    readonly topics,
    private readonly redis,
    private readonly keys,
    private readonly plan,
  ) {
    this.events = simulateFleet({ aircraft: keys, start: plan.start });
    this.oracle = new Oracle({ ...DETECTOR, ...plan.settings });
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

  /** Like `spawn`, but far cheaper. It is for a daemon that gets no signal, and whose session is not a short one. */
  async spawnInProcess(config) {
    const daemon = await spawnInProcess(this.config(config));
    this.daemons.push(daemon);
    return daemon;
  }

  async startInProcess(config) {
    return (await this.spawnInProcess(config)).ready();
  }

  /** Runs another command of the product with the daemons' configuration. */
  run(...args) {
    return tailwatch([...args, '--config', configFile(this.config())]);
  }

  /** Sends the next rounds, through `send` if it is given. The oracle is not told of those that will be `lost`. */
  feed(rounds, options) {
    return this.send(
      Array.from({ length: rounds * this.keys }, () => this.events.next().value),
      options,
    );
  }

  /** `most` is how many messages of each event to send. */
  private async send(events, { lost = false, most = Infinity, send = (messages) => this.topics.send(messages) } = {}) {
    const [offsets, { messagesOf = (event) => [event], keyless }] = [await this.topics.ends(), this.plan];
    const messages = events.flatMap((event, i) => {
      const partition = (keyless ? Math.floor(i / STICKY_RUN) : i % this.keys) % offsets.length;
      return messagesOf(event)
        .slice(0, most)
        .map((content) => {
          const value = typeof content === 'string' ? content : JSON.stringify(content);
          const id = `${this.topics.input}/${partition}/${offsets[partition]++}`;
          if (!lost) this.oracle.observe(keyless ? 0 : partition, id, value);
          return { partition, key: keyless ? null : event.key, value };
        });
    });
    return send(messages);
  }

  /** Feeds a trickle for as long as `work` takes. */
  async underLoad(work) {
    let done = false;
    const trickle = until('the work is done', () => done || this.feed(3).then(() => false), {
      timeout: 280_000,
      interval: 100,
    });
    await work().finally(() => (done = true));
    await trickle;
  }

  /** Waits until the results of all that was sent are published and committed. */
  async caughtUp() {
    const { topics, oracle, plan } = this;
    const ends = await topics.ends();
    await until(`offsets ${ends} are committed`, async () => isDeepStrictEqual(await topics.committed(), ends));
    if (!plan.keyless) return;
    // The input's commit says only that it has been routed, and may be seen before the records are.
    await until('all that was routed is scored', async () => {
      if (withoutRepeats(await topics.readJson(topics.scores)).length < oracle.results.length) return false;
      return isDeepStrictEqual(await topics.committed(topics.internal), await topics.ends(topics.internal));
    });
  }

  /** Leaves a checkpoint of the first rounds, and no daemon running. */
  async withHistory(rounds) {
    await this.feed(rounds);
    const daemon = await this.startInProcess();
    await this.caughtUp();
    expect(await daemon.stop()).toMatchObject({ code: 0 });
  }

  /**
   * The promise: without repeats, the output is the oracle's, each message where its key belongs, and a repeat equals its
   * original. After one kill, when the commits were `committed`, only results from there on may come twice.
   */
  async expectUndisturbedResults({ committed } = {}) {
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
      await this.expectKeyed(topics[name]);
    }
    if (committed) expectRepeatsOnlyFrom(committed, await topics.readJson(topics.scores));
    return { repeats };
  }

  async expectDeadLetters() {
    const letters = (await this.topics.read(this.topics.deadLetters)).map(({ headers, value }) => ({
      id: String(headers['tailwatch-id']),
      code: String(headers['tailwatch-code']),
      value: String(value),
    }));
    const byId = (a, b) => a.id.localeCompare(b.id);
    expect(this.oracle.deadLetters).not.toEqual([]);
    expect(withoutRepeats(letters).sort(byId)).toEqual(this.oracle.deadLetters.toSorted(byId));
  }

  private async expectKeyed(topic) {
    const partitionMetadata = (await this.topics.ends(topic)).map((_, partitionId) => ({ partitionId, leader: 0 }));
    const places = (await this.topics.read(topic)).map(({ key, value, partition }) =>
      JSON.stringify([JSON.parse(value).key, String(key), partition]),
    );
    for (const [name, key, partition] of [...new Set(places)].map((place) => JSON.parse(place))) {
      const expected = javaPartitioner({ topic, partitionMetadata, message: { key: name } });
      expect({ key, partition }, topic).toEqual({ key: name, partition: expected });
    }
  }

  private config({ kafka, redis, ...rest } = {}) {
    const routing = this.plan.keyless && { repartition: true, repartitionWait: '1s' };
    return {
      ...DETECTOR,
      ...this.plan.settings,
      state: { checkpointEvery: '1h' },
      refit: { schedule: 'never' },
      ...rest,
      kafka: { ...this.topics.settings, sessionTimeout: '15s', ...routing, ...kafka },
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

const javaPartitioner = kafkajs.Partitioners.DefaultPartitioner();

function expectRepeatsOnlyFrom(committed, results) {
  const copies = new Map();
  for (const { id } of results) copies.set(id, (copies.get(id) ?? 0) + 1);
  const allowed = ([, partition, offset]) => (Number(offset) < committed[partition] ? 1 : 2);
  expect([...copies].filter(([id, count]) => count > allowed(id.split('/')))).toEqual([]);
}

/** The time is part of it only because a recreated topic uses its offsets again. */
const identity = ({ id, revision, time, openedAt }) => `${id} ${revision} ${time ?? openedAt}`;

/** Each key's messages stay in their order. */
const byKey = (messages) => messages.toSorted((a, b) => a.key.localeCompare(b.key));
