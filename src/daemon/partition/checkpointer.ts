import { milliseconds } from '../../detector/duration.js';
import type { Clock } from '../clock.js';
import { StoreFullError } from '../errors.js';
import { emptyOutput, weightOf } from '../output.js';
import type { Output } from '../ports/sink.js';
import { removeKeys } from '../state/admin.js';
import type { Draft } from '../state/draft.js';
import { RECORD } from '../state/stored.js';
import type { Holding } from './holding.js';
import type { Publisher } from './publisher.js';

/** A flush, a reset or another owner is noticed within this many milliseconds. */
const CHECK_EVERY = 5000;

/** Writes a partition's checkpoints, one at a time. Call it only between messages. */
export class Checkpointer {
  busy = false;
  /** By the monotonic clock. */
  private writtenAt: number;
  private checkedAt: number;
  /** Stays rejected after a failure: the changes of that checkpoint are gone, so no later one would be complete. */
  private last: Promise<void> = Promise.resolve();
  private readonly clock: Clock;

  constructor(
    private readonly holding: Holding,
    private readonly publisher: Publisher,
  ) {
    this.clock = holding.context.clock;
    this.writtenAt = this.checkedAt = this.clock.monotonic();
  }

  /** Starts a checkpoint if one is due, which finishes while events flow. Between them, checks that the claim holds. */
  tick(): void {
    const { state, claim, context, lifetime } = this.holding;
    const [now, interval] = [this.clock.monotonic(), milliseconds(context.settings.state.checkpointEvery)];
    if (this.busy) return;
    if (state.unsaved && now - this.writtenAt >= interval) this.track(this.write());
    else if (now - this.checkedAt >= Math.min(interval, CHECK_EVERY)) {
      this.track(lifetime.retryDelivery('store', () => claim.read([RECORD.head])));
    }
  }

  /** Resolves when the store holds the state as it is now. */
  async save(): Promise<void> {
    await this.last;
    if (this.holding.state.unsaved) this.track(this.write());
    await this.last;
  }

  /**
   * For a change that a replay would not make again. Its output goes into the checkpoint and only then to the sink, so
   * a crash loses both or neither.
   */
  async saveThenPublish(output: Output): Promise<void> {
    const { state } = this.holding;
    state.outbox = weightOf(output) > 0 ? output : null;
    state.changed = true;
    await this.save();
    this.publishOutbox();
    this.publisher.push(emptyOutput(output.next));
  }

  publishOutbox(): void {
    const { state } = this.holding;
    if (!state.outbox) return;
    this.publisher.push(state.outbox);
    state.outbox = null;
    state.changed = true;
  }

  private track(work: Promise<unknown>): void {
    this.busy = true;
    this.last = work.then(() => {
      this.busy = false;
      this.checkedAt = this.clock.monotonic();
    });
    this.last.catch(this.holding.lifetime.fail);
  }

  private async write(): Promise<void> {
    const { state, log, lifetime } = this.holding;
    const [offset, started] = [state.place.offset, this.clock.monotonic()];
    // A checkpoint must not get ahead of the results, because nothing before it is ever scored again.
    const [changes] = await Promise.all([state.cut(), this.publisher.drained()]);
    if (!(await lifetime.retryDelivery('store', () => this.attempt(changes, started)))) await this.makeRoom();
    state.written();
    this.writtenAt = this.clock.monotonic();
    await log.release?.(offset);
  }

  /** False when the store is full, and there are keys to forget. */
  private async attempt(changes: Draft, started: number): Promise<boolean> {
    const { claim, context, state } = this.holding;
    const seconds = () => (this.clock.monotonic() - started) / 1000;
    try {
      await claim.write(changes);
    } catch (error) {
      context.events.emit('checkpoint', 'failed', seconds(), 0);
      if (!(error instanceof StoreFullError)) throw error;
      const oldest = this.forgetBefore();
      for (const { lastSeen } of state.keys.values()) if (lastSeen < oldest) return false;
      throw error;
    }
    context.events.emit('checkpoint', 'written', seconds(), changes.bytes);
    return true;
  }

  /**
   * Keys are forgotten as part of a checkpoint, which a full store refuses. So they are deleted from the stored one
   * instead. The state in memory no longer follows from that, and the partition must start again from it.
   */
  private async makeRoom(): Promise<never> {
    const { state, claim } = this.holding;
    const oldest = this.forgetBefore();
    state.changed = true;
    const removed = await removeKeys(claim, (card) => (state.keys.get(card.name) ?? card).lastSeen < oldest);
    throw new StoreFullError(`${removed} keys past state.forgetAfter were deleted to make room.`);
  }

  private forgetBefore(): number {
    const { forgetAfter } = this.holding.context.settings.state;
    return forgetAfter === 'never' ? -Infinity : this.clock.now() - milliseconds(forgetAfter);
  }
}
