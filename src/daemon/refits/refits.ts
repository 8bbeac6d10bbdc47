import type { EventEmitter } from 'node:events';
import type { Model } from '../../detector/model.js';
import type { RefitJob } from '../../detector/refit.js';
import type { DaemonEvents } from '../api.js';
import type { Problems } from '../problems.js';
import type { RefitQueue } from './queue.js';
import type { Attempt } from './worker.js';

/** Runs the fits that models ask for, and gives them the outcomes. */
export class Refits {
  private readonly started = new WeakMap<RefitJob, Promise<Attempt>>();

  constructor(
    private readonly queue: RefitQueue,
    private readonly events: EventEmitter<DaemonEvents>,
    private readonly problems: Problems,
  ) {}

  /** Starts the model's pending fit, if it has one that has not been started. */
  watch(model: Model): void {
    if (model.pendingRefit) void this.start(model, model.pendingRefit);
  }

  /**
   * Settles the fit that a blocked model is waiting for. False if it failed: a replay might not fail alike, so that
   * must be checkpointed before any later result is published.
   */
  async settle(model: Model, job: RefitJob): Promise<boolean> {
    const running = this.start(model, job);
    this.queue.hurry(job);
    const attempt = await running;
    if ('failure' in attempt) model.settleRefit(null);
    return 'outcome' in attempt;
  }

  /** For a model that is leaving memory. It will ask again when it is restored. */
  cancel({ pendingRefit }: Model): void {
    if (pendingRefit && this.queue.cancel(pendingRefit)) this.started.delete(pendingRefit);
  }

  /** A success is handed over at once. A failure waits until the fit is due, when it can be checkpointed. */
  private start(model: Model, job: RefitJob): Promise<Attempt> {
    let running = this.started.get(job);
    if (running) return running;
    running = this.queue.run(job).then((attempt) => {
      this.report(attempt);
      if ('outcome' in attempt && model.pendingRefit === job) model.settleRefit(attempt.outcome);
      return attempt;
    });
    this.started.set(job, running);
    return running;
  }

  private report(attempt: Attempt): void {
    if ('outcome' in attempt) {
      this.events.emit('refit', attempt.outcome.degenerate ? 'degenerate' : 'fitted', attempt.seconds);
      return;
    }
    this.events.emit('refit', 'failed', attempt.seconds);
    this.problems.notice({
      code: 'refit-failed',
      message: `A fit failed, and the last good fit stays in use: ${attempt.failure}.`,
      remedy: 'None, unless it recurs. Then raise refit.timeout, or give the daemon more CPU and memory.',
    });
  }
}
