import { EventEmitter, once } from 'node:events';
import type { Batch, Message } from '../../daemon/ports/source.js';

const CAPACITY_BYTES = 1024 * 1024;
const MESSAGE_OVERHEAD = 128;

/** Where the batches of one partition wait between the consumer, which pushes, and the daemon, which pulls. */
export class Inbox {
  private waiting: Batch | null = null;
  private bytes = 0;
  private failure: Error | null = null;
  private readonly changes = new EventEmitter();

  /** `next` is the offset at which the next batch must begin. */
  constructor(public next: number) {}

  /** It still accepts batches, but no more should be fetched. */
  get full(): boolean {
    return this.bytes >= CAPACITY_BYTES;
  }

  put(batch: Batch): void {
    this.waiting = this.waiting ? { ...batch, messages: this.waiting.messages.concat(batch.messages) } : batch;
    this.next = batch.next;
    for (const message of batch.messages) this.bytes += sizeOf(message);
    this.changes.emit('put');
  }

  /** Makes `take` throw, once it has given out what came before. */
  fail(error: Error): void {
    this.failure = error;
    this.changes.emit('put');
  }

  /** All that has come, as one batch, after waiting for it if need be. Null once `signal` has aborted. */
  async take(signal: AbortSignal): Promise<Batch | null> {
    if (!this.waiting && !this.failure) await this.waitFor('put', signal);
    if (signal.aborted) return null;
    const batch = this.waiting;
    if (!batch) throw this.failure!;
    this.waiting = null;
    this.bytes = 0;
    this.changes.emit('taken');
    return batch;
  }

  /** Whether there is room now, or within `patience` milliseconds. */
  async hasRoom(patience: number): Promise<boolean> {
    if (this.full) await this.waitFor('taken', AbortSignal.timeout(patience));
    return !this.full;
  }

  private async waitFor(change: 'put' | 'taken', signal: AbortSignal): Promise<void> {
    // Only the signal can make this reject.
    await once(this.changes, change, { signal }).catch(() => {});
  }
}

const sizeOf = ({ key, value }: Message): number => MESSAGE_OVERHEAD + (key?.length ?? 0) + (value?.length ?? 0);
