import type { Consumer, TopicOffsets } from 'kafkajs';
import type { Batch, LogPosition, PartitionLog } from '../../daemon/ports/source.js';
import { describeTopic, type TopicDescription } from './describe-topic.js';
import { diagnoseKafka } from './diagnose.js';
import { Inbox } from './inbox.js';
import type { ConsumerGroup, FetchedBatch, Generation, TopicPartition } from './internals.js';
import type { KafkaSettings } from './settings.js';

/**
 * How long a fetch waits for messages while a partition is paused, and so how long resuming that one can take.
 * So a partition is paused only after its reader has been busy this long: a faster reader would run dry.
 */
export const FETCH_WAIT = 250;

/** One partition, for one generation of the consumer group. It is fetched only while the daemon reads it. */
export class KafkaPartitionLog implements PartitionLog {
  readonly id: string;
  private readonly revocation = new AbortController();
  readonly revoked: AbortSignal = this.revocation.signal;
  paused = false;
  leave!: () => void;
  private readonly left = new Promise<void>((resolve) => (this.leave = resolve));
  private readonly generation: Generation;
  private inbox: Inbox | null = null;
  private identity: string | null = null;

  constructor(
    readonly place: TopicPartition,
    private readonly consumer: Consumer,
    private readonly group: ConsumerGroup,
    private readonly startFrom: KafkaSettings['startFrom'],
  ) {
    this.id = logId(place);
    this.generation = { groupId: group.groupId, memberId: group.memberId, groupGenerationId: group.generationId };
    this.setPaused(true);
  }

  async confirm(): Promise<void> {
    await diagnosed(this.group.coordinator.heartbeat(this.generation));
  }

  async commit(offset: number): Promise<void> {
    const { topic, partition } = this.place;
    const topics = [{ topic, partitions: [{ partition, offset: String(offset) }] }];
    await diagnosed(this.group.coordinator.offsetCommit({ ...this.generation, topics }));
  }

  async position(): Promise<LogPosition> {
    const { cluster, coordinator, groupId } = this.group;
    const { topic, partition } = this.place;
    const which = { topic, partitions: [{ partition }] };
    const description = await diagnosed(describeTopic(cluster, topic));
    const answers = Promise.all([
      cluster.fetchTopicsOffset([{ ...which, fromBeginning: true }]),
      coordinator.offsetFetch({ groupId, topics: [which] }).then(({ responses }) => responses),
      cluster.fetchTopicsOffset([{ ...which, fromBeginning: false }]),
    ]);
    const [start, committed, end] = (await diagnosed(answers)).map(onlyOffset);
    this.identity = description.identity;
    const initial = this.startFrom === 'earliest' ? start : end;
    return { ...description, start, end, initial, committed: committed < 0 ? null : committed };
  }

  async *read(from: number, signal: AbortSignal): AsyncGenerator<Batch> {
    if (this.revoked.aborted) return;
    const inbox = (this.inbox = new Inbox(from));
    this.seek(from);
    this.setPaused(false);
    try {
      for (let batch; (batch = await inbox.take(signal));) {
        if (this.inbox === inbox) this.setPaused(false);
        yield batch;
      }
    } finally {
      if (this.inbox === inbox) this.stopFetching();
    }
  }

  /** Takes a batch from the consumer, and holds the consumer back briefly when the daemon is behind. */
  async deliver(batch: FetchedBatch): Promise<void> {
    const { inbox } = this;
    if (!inbox) return;
    // It was fetched for an earlier `read`, or from both the old leader and the new.
    if (Number(batch.fetchedOffset) !== inbox.next) return this.seek(inbox.next);
    inbox.put(toBatch(batch));
    if (!(await inbox.hasRoom(FETCH_WAIT)) && inbox.full && this.inbox === inbox) this.setPaused(true);
  }

  /** Ends the current `read` with an error. */
  interrupt(reason: string): void {
    this.inbox?.fail(new Error(reason));
    this.stopFetching();
  }

  /** Holds a fresh description of the topic against the one that reading began with. */
  check({ identity }: TopicDescription): void {
    if (identity !== this.identity) this.interrupt('the topic was deleted and created again');
  }

  /** Resolves when the daemon has finished with the partition. */
  revoke(): Promise<void> {
    this.inbox = null;
    this.revocation.abort();
    return this.left;
  }

  private seek(offset: number): void {
    this.consumer.seek({ ...this.place, offset: String(offset) });
  }

  private stopFetching(): void {
    this.inbox = null;
    this.setPaused(true);
  }

  private setPaused(paused: boolean): void {
    // After a revocation, the partition's switch belongs to a later log.
    if (paused === this.paused || this.revoked.aborted) return;
    this.paused = paused;
    this.consumer[paused ? 'pause' : 'resume']([{ topic: this.place.topic, partitions: [this.place.partition] }]);
  }
}

export const logId = ({ topic, partition }: TopicPartition): string => `${topic}/${partition}`;

function toBatch(batch: FetchedBatch): Batch {
  const messages = batch.messages.map(({ offset, key, value, timestamp }) => {
    const time = Number(timestamp);
    return { offset: Number(offset), key, value, timestamp: time >= 0 ? time : null };
  });
  return { messages, next: Number(batch.lastOffset()) + 1, end: Number(batch.highWatermark) };
}

const onlyOffset = ([{ partitions }]: TopicOffsets[]): number => Number(partitions[0].offset);

const diagnosed = <T>(request: Promise<T>): Promise<T> =>
  request.catch((error: unknown) => Promise.reject(diagnoseKafka(error)));
