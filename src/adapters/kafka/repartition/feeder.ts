import { setImmediate as nextTurn } from 'node:timers/promises';
import { systemClock } from '../../../daemon/clock.js';
import type { Intake } from '../../../daemon/intake.js';
import { stalled } from '../../../daemon/partition/stall-watch.js';
import type { Batch, Message, PartitionLog } from '../../../daemon/ports/source.js';
import type { Problems } from '../../../daemon/problems.js';
import { retrying, type Retry } from '../../../daemon/retry.js';
import { BadDataError } from '../../../formats/event.js';
import type { Lane } from './lane.js';
import type { Merge, Parcel } from './merge.js';
import { routedAsItIs, routedEvents, type Routed } from './records.js';

/** Scoring and heartbeats get their turn after so many messages. */
const SLICE = 256;

export interface RouterParts {
  intake: Intake;
  problems: Problems;
  /** In milliseconds: `limits.stall`. */
  stallLimit: number;
}

/** Reads and decodes one input partition into its lane. */
export class Feeder {
  private readonly batches: AsyncIterator<Batch>;
  private readonly retry: Retry;
  private batch: Batch | null = null;
  private index = 0;

  constructor(
    private readonly log: PartitionLog,
    private readonly lane: Lane<Parcel<Routed>>,
    private readonly parts: RouterParts,
    private readonly signal: AbortSignal,
  ) {
    this.batches = log.read(lane.next, signal)[Symbol.asyncIterator]();
    this.retry = retrying({ problems: parts.problems, clock: systemClock }, log.id, signal);
  }

  /** Until the lane holds `capacity` bytes, or has reached the end of its log. */
  async fill(merge: Merge<Routed>, capacity: number): Promise<void> {
    const { lane } = this;
    while (lane.next < lane.end && lane.bytes < capacity) {
      this.batch ??= await this.nextBatch();
      const message = this.batch.messages[this.index++];
      if (!message) {
        [lane.next, this.batch, this.index] = [this.batch.next, null, 0];
        continue;
      }
      const items = lane.isRouted(message.offset) ? [] : await this.itemsOf(message);
      if (items.length > 0) merge.add(lane, message.offset, items);
      lane.next = message.offset + 1;
      if (this.index % SLICE === 0) await nextTurn();
    }
  }

  /** Call once the signal has aborted. */
  async close(): Promise<void> {
    await this.batches.return?.();
  }

  private async nextBatch(): Promise<Batch> {
    const [{ id }, { next, end }, { problems, stallLimit }] = [this.log, this.lane, this.parts];
    const alarm = setTimeout(() => problems.raise(this, stalled(id, next, end), id), stallLimit);
    try {
      const outcome = await this.batches.next();
      this.signal.throwIfAborted();
      if (outcome.done) throw new Error(`${id} was taken away`);
      return outcome.value;
    } finally {
      clearTimeout(alarm);
      problems.clear(this);
    }
  }

  private async itemsOf(message: Message): Promise<Routed[]> {
    const id = `${this.log.id}/${message.offset}`;
    try {
      const events = await this.parts.intake.decode(id, message, this.retry);
      return events.length > 0 || message.value?.length
        ? routedEvents(id, message, events)
        : [routedAsItIs(id, message)];
    } catch (error) {
      if (!(error instanceof BadDataError)) throw error;
      return [routedAsItIs(id, message, error)];
    }
  }
}
