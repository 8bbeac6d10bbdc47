import { expect } from 'vitest';
import { configSchema } from '../../../src/config/schema.js';
import { thresholdOf } from '../../../src/detector/settings.js';
import { Dispatcher } from '../../../src/notify/dispatcher.js';
import { startServer } from '../../../src/server/server.js';
import { MemoryStore, MemoryTopic } from '../../daemon/support/memory-ports.js';
import { Rig } from '../../daemon/support/rig.js';
import { postsOf } from '../../notify/support.js';
import { MINUTE, Plant, SECOND } from '../../support/plant.js';
import { recordedReporting } from '../../support/reporting.js';
import { until } from '../../support/until.mjs';
import { VirtualClock } from '../../support/virtual-clock.js';
import { Pager } from './pager.js';

/** Alertmanager goes by the real time. An alert's end must be in its past, and the hour's lease of an open one not. */
const HEAD_START = 30 * MINUTE;
const PARTITIONS = 2;

/**
 * Deployments of one replica each, in this process, with their topics and stores in memory and on a virtual clock.
 * The clock stands still while an alert is on its way to the pager, so no alert can come and go unseen.
 */
export class Timeline extends Pager {
  readonly clock = new VirtualClock(Date.now() - HEAD_START);
  private readonly rigs = new Map();
  /** The ids of the alerts that each way has raised. */
  private readonly raised = { direct: new Set(), scraped: new Set() };
  private replicas = [];

  static async open(context, { ways = ['direct', 'scraped'], config = {} } = {}) {
    const timeline = new Timeline(config, PARTITIONS);
    await timeline.monitor(Object.fromEntries(ways.map((way) => [way, 1])), context);
    for (const way of ways) {
      const topics = Array.from({ length: PARTITIONS }, (_, n) => new MemoryTopic(`telemetry/${n}`, PARTITIONS));
      timeline.rigs.set(way, new Rig({}, topics, { clock: timeline.clock, context }));
    }
    context.onTestFinished(() => Promise.all(timeline.replicas.map((replica) => replica.close())));
    return timeline;
  }

  /** Like `new Plant`, by this clock. */
  plant(rounds, step) {
    return new Plant(rounds, step, this.clock.now());
  }

  async start() {
    this.replicas = await Promise.all(this.seats.map((seat) => this.startReplica(seat)));
    await this.caughtUp();
  }

  async stop() {
    for (const replica of this.replicas.splice(0)) {
      expect(await replica.daemon.stop()).toBe(true);
      await replica.close();
    }
  }

  /** Starts again with the same commits and an empty store. */
  loseCheckpoints() {
    for (const rig of this.rigs.values()) rig.store = new MemoryStore();
  }

  /** Resolves once the deployments that are running have scored the events. */
  async send(events) {
    for (const { topics } of this.rigs.values()) {
      for (const event of events) topics[this.partitionFor(event.key)].append([event]);
    }
    await this.caughtUp();
  }

  /** Sends what `round` gives, once a second. */
  async keepSending(seconds, round) {
    for (let i = 0; i < seconds; i++) {
      await this.send(round());
      await this.pass(SECOND);
    }
  }

  pass(span) {
    return this.clock.advance(span);
  }

  /** The first deployment's. */
  get incidents() {
    return this.rigs.get(this.ways[0]).incidents;
  }

  protected letNoticesGo() {
    return this.pass(20 * SECOND);
  }

  private async caughtUp() {
    for (const { rig, daemon } of this.replicas) await rig.caughtUp(daemon);
  }

  private async startReplica(seat) {
    const [{ clock }, rig] = [this, this.rigs.get(seat.way)];
    rig.options = this.settingsOf(seat);
    const [{ notify, http, metrics, alert }, reporting] = [configSchema.parse(rig.options), recordedReporting(clock)];
    const daemon = rig.start(reporting);
    const dispatcher = new Dispatcher(notify, daemon.fleet, rig.store.port(), reporting, clock);
    const threshold = thresholdOf(alert);
    const server = await startServer({ daemon, dispatcher, ingest: null, http, metrics, threshold, ...reporting });
    dispatcher.start(server.address);
    const hold = () => postsOf(dispatcher).then(() => this.heardOf(dispatcher, seat.way));
    clock.holds.add(hold);
    const close = () => (clock.holds.delete(hold), Promise.all([dispatcher.stop(), server.close()]));
    return { rig, daemon, close };
  }

  /** Waits until each alert has reached the pager, but for a key's silence, which may be inhibited or share a series. */
  private async heardOf(dispatcher, way) {
    const raised = this.raised[way];
    for (const { id, first, fleet } of dispatcher.term?.ledger.alerts ?? []) {
      if (fleet || first.type !== 'silence') raised.add(id);
    }
    const heard = () => [...this.fired(way), ...this.fired(way, 'tickets')].filter(isNoSilenceOfKey).length;
    await until(`${raised.size} alerts by the ${way} way`, () => heard() >= raised.size, { interval: 20 });
  }
}

const isNoSilenceOfKey = ({ labels }) => labels.alertname !== 'TailwatchKeySilent';
