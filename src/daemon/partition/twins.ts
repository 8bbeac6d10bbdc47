import { quote } from '../../base/errors.js';
import type { Clock } from '../clock.js';
import type { Diagnosis } from '../errors.js';
import { topicOf, type Roll, type Sighting } from '../fleet/report.js';
import type { Output } from '../ports/sink.js';
import { lifeOf, type Key } from '../state/key.js';
import { controlsOf } from '../state/stored.js';
import type { Holding } from './holding.js';
import type { Listening } from './progress.js';
import type { Scorer } from './scorer.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const ROLL_EVERY = 2000;
/** The keys in one roll: many while they may be moving, so that an old copy retires before it is missed. */
const ROLL_KEYS = { usual: 100, moving: 2000 };
/** A key heard within this time is live. It is also how long producers may take to learn of new partitions. */
const LIVE = 10 * MINUTE;
/** An old copy waits this long for events that were on their way. */
const LAST_EVENTS = 3000;

/**
 * Finds keys that are also in another partition. Each partition calls the roll of its live keys, a page at a time, and
 * checks the others' rolls against its own keys. A twin has either moved away or is being split by its producer.
 */
export class Twins {
  roll: Roll = [];
  private calledAt = 0;
  private cursor: Iterator<Key> | null = null;
  private readonly checked = new WeakSet<Roll>();
  private noticedAt = -Infinity;
  private readonly clock: Clock;

  constructor(
    private readonly holding: Holding,
    private readonly scorer: Scorer,
  ) {
    this.clock = holding.context.clock;
  }

  /** Returns how many changes it made. */
  async sweep({ until }: Listening, output: Output): Promise<number> {
    const { log, state, context } = this.holding;
    if (this.clock.now() - this.calledAt >= ROLL_EVERY) this.callRoll();
    const moved = new Set<Key>();
    let changes = 0;
    for (const { partition, roll } of context.fleet.reports()) {
      if (partition === log.id || this.checked.has(roll)) continue;
      this.checked.add(roll);
      const isSibling = topicOf(partition) === topicOf(log.id);
      for (const twin of roll) {
        const key = state.keys.get(twin.name);
        if (!key) changes += Number(isSibling && this.expect(twin));
        else if (isSibling && this.hasMoved(key, twin, until)) moved.add(key);
        else if (this.isSplit(key, twin)) this.noticeSplit(key, partition);
      }
    }
    for (const key of await this.scorer.load([...moved])) {
      await this.scorer.flush(key, output);
      this.scorer.forget(key, 'moved', output);
    }
    return changes + moved.size;
  }

  private callRoll(): void {
    const { keys, lineage } = this.holding.state;
    const most = lineage.widenedWithin(HOUR) ? ROLL_KEYS.moving : ROLL_KEYS.usual;
    const roll: Sighting[] = [];
    this.calledAt = this.clock.now();
    for (let left = keys.size; left > 0 && roll.length < most; left--) {
      const key = this.nextKey();
      if (!isLive(key, this.calledAt)) continue;
      const { first, last } = lifeOf(key);
      roll.push({ name: key.name, first, last, ...controlsOf(key.summary), movable: lineage.mayHaveMoved(key) });
    }
    if (roll.length + this.roll.length > 0) this.roll = roll;
  }

  /** Round and round. There must be a key. */
  private nextKey(): Key {
    for (;;) {
      const next = this.cursor?.next();
      if (next && !next.done) return next.value;
      this.cursor = this.holding.state.keys.values()[Symbol.iterator]();
    }
  }

  /** A command can reach a key after the partitions were added and before its producer has noticed. */
  private expect(twin: Sighting): boolean {
    const { lineage } = this.holding.state;
    return twin.movable && lineage.widenedWithin(HOUR) && lineage.expect(twin.name, twin);
  }

  private hasMoved(key: Key, twin: Sighting, heardUntil: number): boolean {
    if (!this.holding.state.lineage.mayHaveMoved(key)) return false;
    const [{ last }, quiet] = [lifeOf(key), heardUntil - key.lastSeen];
    const handedOver = !twin.movable && twin.first >= last;
    return handedOver ? quiet > LAST_EVENTS : twin.last > last && quiet > (key.overdueAfter ?? MINUTE) / 2;
  }

  private isSplit(key: Key, twin: Sighting): boolean {
    const { lineage } = this.holding.state;
    const { first, last } = lifeOf(key);
    const mayBeMoving = (twin.movable || lineage.mayHaveMoved(key)) && lineage.widenedWithin(LIVE);
    return isLive(key, this.clock.now()) && !mayBeMoving && twin.first <= last && first <= twin.last;
  }

  private noticeSplit({ name }: Key, other: string): void {
    const { log, context } = this.holding;
    if (this.clock.now() - this.noticedAt < HOUR) return;
    this.noticedAt = this.clock.now();
    context.problems.notice(keySplit(name, log.id, other), log.id);
  }
}

const isLive = ({ lastSeen, overdueAfter = 0 }: Key, now: number): boolean =>
  now - lastSeen < Math.max(LIVE, overdueAfter);

const keySplit = (name: string, here: string, there: string): Diagnosis => ({
  code: 'key-split',
  message:
    `The key ${quote(name)} is live on both ${here} and ${there}. ` +
    'Each has a model that sees only a part of its events, so faults are missed.',
  remedy:
    "Have the producer send each device to one topic with the device as the message's key, or set kafka.repartition " +
    'to true. If these are two devices with one name, add a field that tells them apart to input.key.',
});
