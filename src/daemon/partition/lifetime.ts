import type { Cancel } from '../clock.js';
import { retrying, type Retrier, type Retry } from '../retry.js';

/** In milliseconds. A stop fits in Kubernetes' default 30 s, and a rebalance in a third of the session timeout. */
export const GRACE = { stop: 20_000, rebalance: 8000, failure: 8000 };

/** Why a wait was cut short, when nothing has failed. */
export class Ended extends Error {}

/**
 * How work on a partition winds down, in three stages: reading stops at once, the messages in hand get a little time
 * to finish, and publishing, committing and the last checkpoint get the rest of the grace period.
 */
export class Lifetime {
  private readonly stages = [new AbortController(), new AbortController(), new AbortController()];
  readonly reading: AbortSignal = this.stages[0].signal;
  readonly working: AbortSignal = this.stages[1].signal;
  readonly delivering: AbortSignal = this.stages[2].signal;
  readonly retryWork: Retry;
  readonly retryDelivery: Retry;
  /** The first thing that went wrong, if anything has. */
  failure: { error: unknown } | null = null;
  private readonly timers: Cancel[] = [];

  constructor(
    private readonly context: Retrier,
    partition: string,
  ) {
    this.retryWork = retrying(context, partition, this.working);
    this.retryDelivery = retrying(context, partition, this.delivering);
  }

  end(grace: number): void {
    const [reading, working, delivering] = this.stages;
    reading.abort(new Ended('the partition is closing'));
    const expire = (stage: AbortController) => () => stage.abort(new Ended(`it took more than ${grace / 1000} s`));
    const { clock } = this.context;
    this.timers.push(clock.after(grace / 4, expire(working)), clock.after(grace, expire(delivering)));
  }

  /** What has been scored so far is still delivered. */
  readonly fail = (error: unknown): void => {
    if (error instanceof Ended || this.failure || this.delivering.aborted) return;
    this.failure = { error };
    this.end(GRACE.failure);
  };

  dispose(): void {
    for (const cancel of this.timers) cancel();
    for (const stage of this.stages) stage.abort(new Ended('the partition is closed'));
  }
}
