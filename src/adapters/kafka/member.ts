import type { Cluster, Consumer, PartitionAssigner } from 'kafkajs';
import type { Logger } from 'pino';
import { milliseconds } from '../../detector/duration.js';
import { assignerBySubscription } from './assigner.js';
import { atMost } from './at-most.js';
import { Client } from './client.js';
import { describeTopic } from './describe-topic.js';
import type { ConsumerGroup, FetchedBatch } from './internals.js';
import { FETCH_WAIT, KafkaPartitionLog, logId } from './partition-log.js';
import { internalTopic, type KafkaSettings } from './settings.js';
import { groupHooks } from './workarounds.js';

/** With nothing paused, a long wait delays no message and keeps an idle daemon quiet. */
const IDLE_FETCH_WAIT = 3000;

export interface Listener {
  /** Awaited once the input topics are known to exist, before the first join. */
  prepare(): Promise<void>;
  assigned(logs: readonly KafkaPartitionLog[]): void;
  /** The next sign of life is due within this many milliseconds. */
  alive(within: number): void;
  failed(error: unknown): void;
}

/** One kafkajs consumer in the group, from its connection to its first failure. */
export class Member {
  private readonly client: Client;
  private readonly consumer: Consumer;
  private readonly sessionTimeout: number;
  private cluster!: Cluster;
  private group!: ConsumerGroup;
  private logs = new Map<string, KafkaPartitionLog>();
  private readonly topicWatch: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly listener: Listener,
    log: Logger,
  ) {
    this.sessionTimeout = milliseconds(settings.sessionTimeout);
    const metadataMaxAge = this.sessionTimeout / 3;
    this.client = new Client(settings, log);
    this.consumer = this.client.kafka.consumer({
      groupId: settings.groupId,
      partitionAssigners: [this.hookedAssigner],
      sessionTimeout: this.sessionTimeout,
      rebalanceTimeout: this.sessionTimeout,
      heartbeatInterval: this.sessionTimeout / 10,
      // New partitions are noticed at this pace, and cause a rejoin.
      metadataMaxAge,
      allowAutoTopicCreation: false,
      // Overlapping rebalances use up retries too.
      retry: { retries: 8, restartOnFailure: () => Promise.resolve(false) },
    });
    this.topicWatch = setInterval(() => this.checkTopics(), metadataMaxAge);
    this.listen();
  }

  /** With `autoCreate`, a broker that creates topics on first use may create the input topics. */
  async join(autoCreate: boolean): Promise<void> {
    const topics = this.settings.topics.input;
    this.expectJoin();
    await this.consumer.connect();
    for (const topic of topics) await describeTopic(this.cluster, topic, autoCreate);
    await this.listener.prepare();
    await this.consumer.subscribe({
      topics: this.settings.repartition ? [...topics, internalTopic(this.settings)] : topics,
    });
    // The handler never waits for long, so the consumer's own heartbeats between batches are enough.
    await this.consumer.run({
      autoCommit: false,
      eachBatch: async ({ batch }) => this.logs.get(logId(batch))?.deliver(batch as FetchedBatch),
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.topicWatch);
    await this.revokeAll();
    await this.client.close({ disconnect: () => this.leave() });
  }

  /** kafkajs would first wait for its fetches to come back, though nobody wants them any more. */
  private leave(): Promise<void> {
    const disconnected = this.consumer.disconnect();
    return this.group ? Promise.race([disconnected, this.group.leave()]) : disconnected;
  }

  private readonly hookedAssigner: PartitionAssigner = (context) => {
    const { repartition, topics } = this.settings;
    const assigner = assignerBySubscription(context.cluster, repartition ? topics.input : []);
    this.cluster = context.cluster;
    groupHooks.set(assigner, {
      beforeJoin: (group) => {
        this.group = group;
        this.expectJoin();
        return this.revokeAll();
      },
      outOfRange: (place) => this.logs.get(logId(place))?.interrupt('the next offset is no longer in the log'),
    });
    return assigner;
  };

  private listen(): void {
    const { consumer, listener } = this;
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => this.assign(payload.memberAssignment));
    consumer.on(consumer.events.HEARTBEAT, () => this.expect(this.sessionTimeout));
    consumer.on(consumer.events.FETCH_START, () => void (this.group.maxWaitTime = this.fetchWait()));
    // `run` resolves even when the join fails: only this event tells.
    consumer.on(consumer.events.CRASH, ({ payload }) => listener.failed(payload.error));
  }

  private fetchWait(): number {
    for (const log of this.logs.values()) if (log.paused) return FETCH_WAIT;
    // Heartbeats go out only between fetches.
    return Math.ceil(Math.min(IDLE_FETCH_WAIT, this.sessionTimeout / 10));
  }

  private assign(assignment: Record<string, number[]>): void {
    if (this.closed) return;
    // Two fetchers can each start a join, so there may be logs from a moment ago.
    void this.revokeAll();
    const logs = Object.entries(assignment)
      .flatMap(([topic, partitions]) => partitions.map((partition) => ({ topic, partition })))
      .map((place) => new KafkaPartitionLog(place, this.consumer, this.group, this.settings));
    this.logs = new Map(logs.map((log) => [log.id, log]));
    this.expect(this.sessionTimeout);
    this.listener.assigned(logs);
  }

  /** Gives the daemon time for a last commit and checkpoint, which spares the next owner repeats and a replay. */
  private revokeAll(): Promise<void> {
    const left = [...this.logs.values()].map((log) => log.revoke());
    return atMost(this.sessionTimeout / 3, Promise.all(left));
  }

  /** A topic that is recreated between two fetches may cause no error at all. */
  private checkTopics(): void {
    const logs = [...this.logs.values()].filter((log) => !log.revoked.aborted);
    for (const topic of new Set(logs.map(({ place }) => place.topic))) {
      describeTopic(this.cluster, topic).then(
        (description) => logs.filter(({ place }) => place.topic === topic).forEach((log) => log.check(description)),
        // The consumer meets the same trouble, and reports it.
        () => {},
      );
    }
  }

  private expectJoin(): void {
    this.expect(2 * this.sessionTimeout + milliseconds(this.settings.requestTimeout));
  }

  private expect(within: number): void {
    if (!this.closed) this.listener.alive(within);
  }
}
