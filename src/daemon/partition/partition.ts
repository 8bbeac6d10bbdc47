import type { PartitionStatus } from '../api.js';
import { backoff, whenAborted } from '../async.js';
import type { Context } from '../context.js';
import { DiagnosedError, StateLostError, diagnose } from '../errors.js';
import type { PartitionLog } from '../ports/source.js';
import type { PartitionState } from '../state/partition-state.js';
import { Ended, GRACE, Lifetime } from './lifetime.js';
import { restore } from './restore.js';
import type { Session } from './session.js';

const BUG = {
  code: 'internal-error',
  message: 'Scoring stopped on an unexpected error, and is being tried again from the last checkpoint',
  remedy: 'This is a fault in tailwatch, not in the data. No event is skipped. Report it with the log.',
};

/** A partition, for as long as this replica owns it. After any failure it starts again from the last checkpoint. */
export class Partition {
  session: Session | null = null;
  /** Resolves when it has been revoked or stopped: false if its last results or checkpoint could not be stored. */
  readonly finished: Promise<boolean>;
  private readonly leaving = new AbortController();
  private failures = 0;
  private leftover: PartitionState | null = null;

  /** It begins once `predecessor`, which held the same partition in this process, has written its last checkpoint. */
  constructor(
    readonly log: PartitionLog,
    private readonly context: Context,
    predecessor: Partition | undefined,
  ) {
    whenAborted(log.revoked, () => this.leaving.abort());
    this.finished = this.succeed(predecessor).then(() => this.run());
  }

  get phase(): PartitionStatus['phase'] {
    if (this.session?.settled) return 'running';
    if (this.failures > 0) return 'halted';
    return this.session ? 'replaying' : 'restoring';
  }

  status(): PartitionStatus {
    const state = this.session?.holding.state;
    return {
      id: this.log.id,
      phase: this.phase,
      offset: state?.place.offset ?? null,
      lag: this.session?.progress.lag() ?? null,
      keys: state?.keys.size ?? 0,
      residentKeys: state?.keys.live.size ?? 0,
      residentBytes: state?.bytes ?? 0,
      checkpointedAt: state?.writtenAt ?? null,
    };
  }

  stop(): Promise<boolean> {
    this.leaving.abort();
    return this.finished;
  }

  /** A state that turns out to be stale must not stay in memory while its replacement loads. */
  takeLeftover(): PartitionState | null {
    const { leftover } = this;
    this.leftover = null;
    return leftover;
  }

  private async succeed(predecessor: Partition | undefined): Promise<void> {
    if (!predecessor) return;
    await predecessor.finished;
    this.leftover = predecessor.takeLeftover();
  }

  private async run(): Promise<boolean> {
    const { signal } = this.leaving;
    let clean = true;
    while (!signal.aborted) {
      clean = await this.attempt();
      await this.context.clock.pause(backoff(this.failures), signal);
    }
    this.context.problems.clear(this);
    this.log.leave?.();
    return clean;
  }

  private async attempt(): Promise<boolean> {
    const { log, context } = this;
    const lifetime = new Lifetime(context, log.id);
    const end = () => lifetime.end(log.revoked.aborted ? GRACE.rebalance : GRACE.stop);
    const forget = whenAborted(this.leaving.signal, end);
    try {
      this.session = await restore(log, context, lifetime, () => this.takeLeftover());
      await this.session.run(() => this.recovered());
      return true;
    } catch (error) {
      if (!(error instanceof Ended)) lifetime.failure ??= { error };
      else if (this.session) context.log.warn({ partition: log.id }, `Closed unfinished: ${error.message}`);
      return this.session === null;
    } finally {
      forget();
      lifetime.dispose();
      if (this.session) this.retire(this.session);
      if (lifetime.failure) this.report(lifetime.failure.error);
      this.session = null;
    }
  }

  private retire({ holding: { state }, delivered }: Session): void {
    for (const { model } of state.models) this.context.refits.cancel(model);
    this.leftover = delivered ? state : null;
    if (!delivered) state.shelve();
  }

  private recovered(): void {
    this.failures = 0;
    this.context.problems.clear(this);
  }

  private report(error: unknown): void {
    const { log, context } = this;
    if (error instanceof StateLostError) {
      context.problems.notice(error, log.id);
      return;
    }
    const isFirst = this.failures++ === 0;
    if (isFirst && !(error instanceof DiagnosedError)) context.log.error({ err: error }, 'Unexpected error');
    context.problems.raise(this, diagnose(error, BUG), log.id);
  }
}
