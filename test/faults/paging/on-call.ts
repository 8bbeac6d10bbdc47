import { expect } from 'vitest';
import { spawnInProcess } from '../../support/in-process.js';
import { sharedKafka, sharedRedis } from '../../support/services.mjs';
import { configFile, spawnDaemon, tailwatch } from '../../support/tailwatch.mjs';
import { Topics } from '../../support/topics.js';
import { until } from '../../support/until.mjs';
import { MONITORING, Pager } from './pager.js';

export const TOOLS = ['kafka', 'redis', ...MONITORING];

/** Shorter than the defaults, since they pass in real time. */
const BRISK = { groupWait: '2s', holdFor: '4s' };

/** Deployments on one Kafka topic and a Redis. Their replicas are processes only with `killable`, which costs more. */
export class OnCall extends Pager {
  daemons = [];
  topics;
  private redis;
  private killable;

  static async open(
    context,
    { partitions = 2, replicas = { direct: 1, scraped: 1 }, config = {}, killable = false } = {},
  ) {
    const call = new OnCall(config, partitions);
    const [{ brokers }, { url }] = await Promise.all([sharedKafka(), sharedRedis(), call.monitor(replicas, context)]);
    [call.topics, call.redis, call.killable] = [await Topics.open(brokers, context), url, killable];
    await call.topics.create(call.topics.input, partitions);
    context.onTestFinished(() => Promise.all(call.daemons.map((daemon) => daemon.dispose())));
    context.onTestFailed(() => call.daemons.forEach(({ stderr }, i) => console.error(`Daemon ${i + 1}:\n${stderr}`)));
    return call;
  }

  /** Starts every replica, and waits until each has partitions and has caught up. */
  async start() {
    const launch = this.killable ? spawnDaemon : spawnInProcess;
    this.daemons = await Promise.all(this.seats.map((seat) => launch(this.configOf(seat))));
    await Promise.all(this.daemons.map((daemon) => daemon.ready()));
    await this.caughtUp();
  }

  /** Waits until the first deployment's replicas all have partitions and know it. The owner of the first comes first. */
  shared() {
    const own = this.daemons.filter((_, i) => this.seats[i].way === this.ways[0]);
    return until('the partitions are shared out', async () => {
      const views = await Promise.all(own.map(async (daemon) => (await daemon.request('/v1/status')).body.replicas));
      const isWhole = (view) => view.length === own.length && view.every((each) => each.ready && each.partitions[0]);
      const firstOf = (daemon) => views[own.indexOf(daemon)][0].partitions.toSorted()[0];
      return views.every(isWhole) && own.toSorted((a, b) => firstOf(a).localeCompare(firstOf(b)));
    });
  }

  async stop() {
    for (const { code } of await Promise.all(this.daemons.map((daemon) => daemon.stop()))) expect(code).toBe(0);
  }

  /** Runs another command of the product on the first deployment's state. */
  run(...args) {
    return tailwatch([...args, '--config', configFile(this.configOf(this.seats[0]))]);
  }

  async widen(partitions) {
    await this.topics.widen(this.topics.input, (this.partitions = partitions));
  }

  /** Keys take the partitions in turn, unless `spread` deals their events out one by one. */
  send(events, { spread = false } = {}) {
    const messageOf = (event, index) => {
      const partition = spread ? index % this.partitions : this.partitionFor(event.key);
      return { partition, key: spread ? null : event.key, value: JSON.stringify(event) };
    };
    return this.topics.send(events.map(messageOf));
  }

  async caughtUp() {
    const ends = String(await this.topics.ends());
    for (const way of this.ways)
      await until(`${way} catches up`, async () => String(await this.committed(way)) === ends);
  }

  /** The first deployment's. */
  incidents() {
    return this.topics.readJson(`${this.topics.incidents}.${this.ways[0]}`);
  }

  protected letNoticesGo() {}

  private async committed(way) {
    const groupId = `${this.topics.stem}.${way}`;
    const [{ partitions }] = await this.topics.admin.fetchOffsets({ groupId, topics: [this.topics.input] });
    return partitions.sort((a, b) => a.partition - b.partition).map(({ offset }) => Math.max(0, Number(offset)));
  }

  private configOf(seat) {
    const [{ way }, { stem }, { topics, brokers }] = [seat, this.topics, this.topics.settings];
    return {
      ...this.settingsOf(seat, BRISK),
      redis: { url: this.redis, ...this.config.redis },
      kafka: {
        brokers,
        groupId: `${stem}.${way}`,
        sessionTimeout: this.killable ? '8s' : '15s',
        ...this.config.kafka,
        topics: { ...topics, incidents: `${topics.incidents}.${way}`, runs: `${topics.runs}.${way}` },
      },
    };
  }
}
