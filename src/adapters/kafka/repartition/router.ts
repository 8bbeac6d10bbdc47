import { isDeepStrictEqual } from 'node:util';
import { backoff, whenAborted } from '../../../daemon/async.js';
import { systemClock } from '../../../daemon/clock.js';
import { milliseconds } from '../../../detector/duration.js';
import { diagnoseKafka } from '../diagnose.js';
import { logId, type KafkaPartitionLog } from '../partition-log.js';
import { internalTopic, type KafkaSettings } from '../settings.js';
import { Feeder, type RouterParts } from './feeder.js';
import { Lane, type Bookmark } from './lane.js';
import { Merge, type Parcel } from './merge.js';
import type { Routed } from './records.js';
import { Transactions } from './transactions.js';

const MB = 2 ** 20;
/** What may wait in memory. A lane is filled again when half of its part is gone. */
const CAPACITY = { all: 64 * MB, leastOfLane: MB, mostOfLane: 8 * MB };
const TRANSACTION_BYTES = 4 * MB;
/** How often the ends of the logs are asked for, in milliseconds. */
const POLL = { waiting: 200, idle: 1000 };

type RouterLane = Lane<Parcel<Routed>>;

/**
 * Copies the input to the internal topic, each event to the partition of its own key and in that key's time order.
 * One member holds all the input's partitions, so the order is settled here, once, and a replay needs no clock.
 */
export class Router {
  private failures = 0;
  /** Where each partition starts if it has no commit. A failure must not move that on. */
  private initial: number[] | undefined;

  constructor(
    private readonly logs: readonly KafkaPartitionLog[],
    private readonly settings: KafkaSettings,
    private readonly parts: RouterParts,
  ) {}

  /** Until the partitions are revoked. After any failure it starts again from the last transaction. */
  async run(): Promise<void> {
    const [{ revoked }] = this.logs;
    while (!revoked.aborted) {
      const attempt = new AbortController();
      const forget = whenAborted(revoked, () => attempt.abort());
      try {
        await this.route(attempt);
      } catch (error) {
        // A single failure is routine: a leader has moved, or the group is rebalancing.
        if (!revoked.aborted && ++this.failures > 1) this.parts.problems.raise(this, diagnoseKafka(error));
      }
      forget();
      await systemClock.pause(backoff(this.failures), revoked);
    }
    this.parts.problems.clear(this);
    for (const log of this.logs) log.leave();
  }

  private async route(attempt: AbortController): Promise<void> {
    const [{ logs, settings, parts }, { signal }] = [this, attempt];
    this.initial ??= await Promise.all(logs.map(async (log) => (await log.position()).initial));
    // One that wakes from a pause must not fence the router that has replaced it.
    await logs[0].confirm();
    const transactions = await Transactions.open(logs[0].group.cluster, settings, internalTopic(settings));
    const lanes = await Promise.all(
      logs.map(async (log, i): Promise<RouterLane> => new Lane(await this.startOf(log, i))),
    );
    const feeders = logs.map((log, i) => new Feeder(log, lanes[i], parts, signal));
    const capacity = Math.min(CAPACITY.mostOfLane, Math.max(CAPACITY.leastOfLane, CAPACITY.all / lanes.length));
    const wait = milliseconds(settings.repartitionWait);
    const [merge, ripening] = [new Merge(lanes, capacity / 2, wait), new Ripening(lanes, wait)];

    try {
      for (let committed: Bookmark[] = []; !signal.aborted;) {
        await ripening.look(() => this.ends());
        await Promise.all(feeders.map((feeder) => feeder.fill(merge, capacity)));
        const items = merge.take(TRANSACTION_BYTES);
        const bookmarks = lanes.map((lane) => lane.bookmark());
        const hasMoved = !isDeepStrictEqual(bookmarks, committed);
        if (hasMoved)
          await transactions.commit(
            items,
            logs.map(({ place }, i) => ({ ...place, ...bookmarks[i] })),
          );
        // An empty transaction shows nothing about the internal topic.
        if (items.length > 0 || lanes.every(({ head }) => !head)) this.recovered();
        committed = bookmarks;
        const isBehind = lanes.some(({ next, end, head, ripeEnd }) => next < end || (head && head.offset < ripeEnd));
        if (!hasMoved || !isBehind)
          await systemClock.pause(lanes.some(({ head }) => head) ? POLL.waiting : POLL.idle, signal);
      }
    } finally {
      attempt.abort();
      await Promise.allSettled(feeders.map((feeder) => feeder.close()));
    }
  }

  private recovered(): void {
    this.failures = 0;
    this.parts.problems.clear(this);
  }

  private async startOf(log: KafkaPartitionLog, index: number): Promise<Bookmark> {
    const { start, end, committed, metadata } = await log.position();
    const wanted = committed ?? this.initial![index];
    if (wanted >= start && wanted <= end) return { offset: wanted, metadata };
    const gap = wanted < start;
    this.parts.problems.notice(
      {
        code: gap ? 'offset-gap' : 'log-truncated',
        message: `${log.id} was routed up to offset ${wanted}, but its log now runs from ${start} to ${end}.`,
        remedy: gap
          ? "Keep the topic's retention well above the longest outage."
          : 'Look for an unclean leader election.',
      },
      log.id,
    );
    return { offset: gap ? start : end, metadata: '' };
  }

  private async ends(): Promise<number[]> {
    const places = this.logs.map(({ place }) => place);
    const request = [...new Set(places.map(({ topic }) => topic))].map((topic) => ({
      topic,
      partitions: places.filter((place) => place.topic === topic),
      fromBeginning: false,
    }));
    const answers = await this.logs[0].group.cluster.fetchTopicsOffset(request);
    const ends = new Map(
      answers.flatMap(({ topic, partitions }) =>
        partitions.map(({ partition, offset }) => [logId({ topic, partition }), Number(offset)]),
      ),
    );
    return this.logs.map(({ id }) => {
      if (!ends.has(id)) throw new Error(`${id} has no leader`);
      return ends.get(id)!;
    });
  }
}

/**
 * A message is ripe once every partition has been read as far as it went `wait` milliseconds after that message was
 * seen. So a partition that is slow to read is waited for however long it takes, and a backlog waits only once.
 */
class Ripening {
  private readonly sightings: { at: number; ends: number[] }[] = [];

  constructor(
    private readonly lanes: readonly RouterLane[],
    private readonly wait: number,
  ) {}

  async look(askForEnds: () => Promise<number[]>): Promise<void> {
    const askedAt = performance.now();
    const ends = await askForEnds();
    this.sightings.push({ at: performance.now(), ends });
    const ripe = this.sightings
      .splice(0, this.sightings.findLastIndex(({ at }) => at + this.wait <= askedAt) + 1)
      .at(-1);
    for (const [i, lane] of this.lanes.entries()) [lane.end, lane.ripeEnd] = [ends[i], ripe?.ends[i] ?? lane.ripeEnd];
  }
}
