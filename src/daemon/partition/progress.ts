import type { Clock } from '../clock.js';
import type { Batch } from '../ports/source.js';
import type { Holding } from './holding.js';

/** How old the known end of the log may be before it is asked for again, in milliseconds. */
const STALE_AFTER = 5000;

/** A key is not blamed for a time when the daemon might not have heard it. */
export interface Listening {
  since: number;
  /** Everything sent before this time has been scored. */
  until: number;
}

/** How far a partition is behind its log. */
export class Progress {
  private working = false;
  private receivedAt = 0;
  private endKnownAt: number;
  private caughtUpAt = 0;
  private readonly clock: Clock;

  constructor(
    private readonly holding: Holding,
    private end: number,
  ) {
    this.clock = holding.context.clock;
    this.endKnownAt = this.clock.now();
  }

  begin(batch: Batch): void {
    this.working = true;
    this.end = batch.end;
    this.receivedAt = this.endKnownAt = this.clock.now();
  }

  finish(): void {
    this.working = false;
    if (this.behind === 0) this.caughtUpAt = this.receivedAt;
  }

  /** Everything that was sent before this time has been scored. */
  get heardUntil(): number {
    return !this.working && this.behind === 0 ? this.clock.now() : this.caughtUpAt;
  }

  /** A partition that is stuck gets no batches to tell it that the log is growing, so it has to ask. */
  lag(): number {
    if (this.working && this.clock.now() - this.endKnownAt > STALE_AFTER) {
      this.endKnownAt = this.clock.now();
      // If the log cannot be reached, the source says so itself.
      this.holding.log.position().then(
        ({ end }) => (this.end = end),
        () => {},
      );
    }
    return this.behind;
  }

  private get behind(): number {
    return Math.max(0, this.end - this.holding.state.place.offset);
  }
}
