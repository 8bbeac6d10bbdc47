import { milliseconds } from '../../detector/duration.js';
import type { RefitJob } from '../../detector/refit.js';
import { messageOf } from '../../base/errors.js';
import type { Clock } from '../clock.js';
import type { DaemonSettings } from '../settings.js';
import type { Attempt } from './worker.js';
import type { Workers } from './workers.js';

/** A trip to a worker takes a turn of the event loop, so small fits travel together, about this much work at a time. */
const BATCH_SECONDS = 0.03;
const LARGEST_BATCH = 64;

/** Hands fits to the workers, the urgent ones first, and ends those that take too long. */
export class RefitQueue {
  private readonly waiting = new Map<RefitJob, (attempt: Attempt) => void>();
  private readonly urgent = new Set<RefitJob>();
  private busy = 0;
  private closed = false;
  private usualSeconds = BATCH_SECONDS;

  constructor(
    private readonly workers: Workers,
    private readonly settings: DaemonSettings['refit'],
    private readonly clock: Clock,
  ) {}

  /** Never rejects, and never settles for a job that is cancelled. */
  run(job: RefitJob): Promise<Attempt> {
    return new Promise((resolve) => {
      this.waiting.set(job, resolve);
      if (this.busy < this.settings.workers) void this.work();
    });
  }

  hurry(job: RefitJob): void {
    if (this.waiting.has(job)) this.urgent.add(job);
  }

  /** False when it is too late, because the job has started. */
  cancel(job: RefitJob): boolean {
    this.urgent.delete(job);
    return this.waiting.delete(job);
  }

  close(): Promise<void> {
    this.closed = true;
    return this.workers.close();
  }

  private async work(): Promise<void> {
    this.busy++;
    while (this.waiting.size > 0 && !this.closed) {
      const batch = this.takeBatch();
      const jobs = [...batch.keys()];
      const together = await this.attempt(jobs).catch((error: unknown) => error as Error);
      for (const [index, job] of jobs.entries()) {
        const attempt = Array.isArray(together) ? together[index] : await this.afterLoss(job, together, jobs.length);
        if (this.closed) return;
        if ('outcome' in attempt) this.usualSeconds += (attempt.seconds - this.usualSeconds) / 8;
        batch.get(job)?.(attempt);
      }
    }
    this.busy--;
  }

  private takeBatch(): Map<RefitJob, ((attempt: Attempt) => void) | undefined> {
    const size = Math.min(LARGEST_BATCH, Math.ceil(BATCH_SECONDS / this.usualSeconds));
    const batch: ReturnType<RefitQueue['takeBatch']> = new Map();
    for (const job of this.urgent.size > 0 ? this.urgent : this.waiting.keys()) {
      batch.set(job, this.waiting.get(job));
      this.cancel(job);
      if (batch.size === size) break;
    }
    return batch;
  }

  /** A job may not be to blame for its worker's death, or for its batch's overrun, so it gets one run alone. */
  private async afterLoss(job: RefitJob, loss: Error, batchSize: number): Promise<Attempt> {
    const failed = (error: unknown): Attempt => {
      const seconds = error instanceof Overrun ? milliseconds(this.settings.timeout) / 1000 : 0;
      return { failure: messageOf(error), seconds };
    };
    if (this.closed || (loss instanceof Overrun && batchSize === 1)) return failed(loss);
    return this.attempt([job]).then(([attempt]) => attempt, failed);
  }

  private async attempt(jobs: readonly RefitJob[]): Promise<Attempt[]> {
    const overrun = new AbortController();
    const cancel = this.clock.after(milliseconds(this.settings.timeout), () => overrun.abort(), { ref: false });
    try {
      return await this.workers.run(jobs, overrun.signal);
    } catch (error) {
      throw overrun.signal.aborted ? new Overrun(`it ran past refit.timeout (${this.settings.timeout})`) : error;
    } finally {
      cancel();
    }
  }
}

class Overrun extends Error {}
