import { Turns, abortable } from '../async.js';
import type { Cancel } from '../clock.js';
import { emptyOutput, joinOutputs, weightOf } from '../output.js';
import type { Output } from '../ports/sink.js';
import { encodeEntry } from '../runs/envelope.js';
import type { Holding } from './holding.js';
import { MOST_UNCOMMITTED } from './resume.js';

const COMMIT_DELAY = 500;
/** Scoring waits once about this many results are waiting for the sink. */
const MOST_WAITING = 4000;

/** Sends a partition's output in order and commits behind it. While one send is in flight, the next one gathers. */
export class Publisher {
  private waiting: Output[] = [];
  private weight = 0;
  private unacknowledged = 0;
  private oldestReadAt = 0;
  /** Settles when all that has been pushed is acknowledged. */
  private sent: Promise<void> = Promise.resolve();
  /** Settles when what is waiting goes out. */
  private room: Promise<void> = Promise.resolve();
  private pushed: number;
  private acknowledged: number;
  private readonly commits = new Turns();
  private cancelCommit: Cancel | undefined;

  constructor(
    private readonly holding: Holding,
    private committed: number,
  ) {
    this.pushed = this.acknowledged = committed;
  }

  /** Messages from this offset on must wait for a commit. */
  get limit(): number {
    return this.committed + MOST_UNCOMMITTED;
  }

  get idle(): boolean {
    return this.unacknowledged === 0;
  }

  /** Waits until the message at `offset` may be scored. This is how a slow sink slows the consumer. */
  async admit(offset: number): Promise<void> {
    const { reading } = this.holding.lifetime;
    if (this.weight >= MOST_WAITING) await abortable(this.room, reading);
    if (offset < this.limit) return;
    this.push(emptyOutput(offset));
    await abortable(this.flush(), reading);
  }

  push(output: Output, readAt = this.holding.context.clock.monotonic()): void {
    const weight = weightOf(output);
    if (weight === 0 && output.next <= this.pushed) return;
    this.pushed = Math.max(this.pushed, output.next);
    this.weight += weight;
    if (this.waiting.push(output) > 1) return;
    this.oldestReadAt = readAt;
    this.unacknowledged++;
    this.room = this.sent;
    this.sent = this.sent.then(() => this.send());
    this.sent.catch(this.holding.lifetime.fail);
  }

  /** Resolves once all that has been pushed so far is acknowledged. */
  drained(): Promise<void> {
    return this.sent;
  }

  async flush(): Promise<void> {
    await this.sent;
    await this.commit();
  }

  private async send(): Promise<void> {
    const { log, context, lifetime } = this.holding;
    const [output, readAt] = [joinOutputs(this.waiting), this.oldestReadAt];
    [this.waiting, this.weight] = [[], 0];
    await lifetime.retryDelivery('sink', () => context.sink.publish(log.id, output));
    const { runLog } = context;
    const entries = output.toFleet.map(encodeEntry);
    if (runLog && entries.length > 0) await lifetime.retryDelivery('sink', () => runLog.append(entries));
    this.unacknowledged--;
    this.acknowledged = Math.max(this.acknowledged, output.next);
    if (weightOf(output) > 0)
      context.events.emit('published', log.id, output, (context.clock.monotonic() - readAt) / 1000);

    const commit = () => void this.commit().catch(lifetime.fail);
    if (this.acknowledged - this.committed > MOST_UNCOMMITTED / 2) commit();
    else this.cancelCommit ??= context.clock.after(COMMIT_DELAY, commit);
  }

  private commit(): Promise<void> {
    this.cancelCommit?.();
    this.cancelCommit = undefined;
    return this.commits.take(async () => {
      if (this.acknowledged > this.committed) await this.holding.lifetime.retryDelivery('source', () => this.attempt());
    });
  }

  private async attempt(): Promise<void> {
    const [{ log }, offset] = [this.holding, this.acknowledged];
    try {
      await log.commit(offset);
      this.committed = offset;
    } catch (error) {
      // A partition that has been taken away may refuse for good. Its last checkpoint serves as well.
      if (!log.revoked.aborted) throw error;
    }
  }
}
