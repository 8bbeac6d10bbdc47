import { backoff } from '../daemon/async.js';
import type { Clock } from '../daemon/clock.js';
import type { Problems } from '../daemon/problems.js';
import { counted, messageOf } from '../base/errors.js';
import type { Alert, Ledger } from './ledger.js';
import { Throttled } from './post.js';
import type { Notice, Receiver } from './receiver.js';

/** A receiver that is this far behind, in milliseconds, is as good as down. */
const FAR_BEHIND = 600_000;
/** In milliseconds: the gap between posts to a slow receiver, and how long one that has complained counts as slow. */
const PACE = { gap: 1000, keptFor: 600_000 };

/** Carries alerts to one receiver, beside the dispatcher's work, so that a slow receiver holds up nothing else. */
export class Courier {
  readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  /** Settles when nothing is in flight. */
  round: Promise<void> | null = null;
  private failures = 0;
  private restUntil = 0;
  private slowUntil = 0;
  /** When each alert last failed. One that the receiver will never take must not stand in the others' way. */
  private readonly failedAt = new WeakMap<Alert, number>();

  constructor(
    readonly receiver: Receiver,
    private readonly problems: Problems,
    private readonly clock: Clock,
  ) {}

  /** Whether the alert has to be kept for its sake. */
  needs(alert: Alert): boolean {
    const { name, repeatsFor } = this.receiver;
    return !this.hasFinished(alert) || this.clock.now() - (alert.told[name].closedAt ?? 0) < repeatsFor;
  }

  /** The notices that it owes, without renewals and repeats. */
  backlog(alerts: readonly Alert[]): number {
    return alerts.flatMap((alert) => this.owed(alert)).filter((notice) => this.isNews(notice)).length;
  }

  /** Starts on what is owed now, unless it is busy or resting. */
  carry(ledger: Ledger, stop: AbortSignal): void {
    if (this.round || this.clock.now() < this.restUntil) return;
    const rank = (notice: Notice) =>
      this.failedAt.get(notice.alert) ?? (!this.isNews(notice) ? 2 : notice.alert.severity === 'critical' ? 0 : 1);
    const notices = ledger.alerts.flatMap((alert) => this.owed(alert)).sort((a, b) => rank(a) - rank(b));
    if (notices.length > 0) this.round = this.deliver(notices, ledger, stop).finally(() => (this.round = null));
    else this.forgetFailures();
  }

  /** Gives up on the closed alerts past `most`, the oldest warnings first. A mere burst is left to be delivered. */
  shed(ledger: Ledger, most: number): void {
    const waiting = ledger.alerts.filter((alert) => alert.closedAt !== null && !this.hasFinished(alert));
    const isStuck = this.failures > 1 || waiting.some(({ closedAt }) => this.clock.now() - closedAt! > FAR_BEHIND);
    if (waiting.length <= most || !isStuck) return;
    const { name } = this.receiver;
    waiting.sort((a, b) => Number(a.severity === 'critical') - Number(b.severity === 'critical'));
    for (const { told } of waiting.slice(0, -most)) told[name] = { at: this.clock.now(), closed: true };
    this.counts.dropped += waiting.length - most;
    ledger.unsaved = true;
    this.problems.notice({
      code: 'notify-dropped',
      message: `The queue for notify.${name}.url is full, and has lost ${counted(this.counts.dropped, 'closed alert')}.`,
      remedy: 'Their incidents are on the incidents topic and the dashboard. Mend the receiver, or raise notify.queue.',
    });
  }

  forgetFailures(): void {
    this.failures = 0;
    this.problems.clear(this);
  }

  private hasFinished({ told }: Alert): boolean {
    return told[this.receiver.name]?.closed === true;
  }

  private isNews({ alert, stage }: Notice): boolean {
    return stage === 'open' ? !alert.told[this.receiver.name] : !this.hasFinished(alert);
  }

  private owed(alert: Alert): Notice[] {
    const stage = this.receiver.owed(alert, this.clock.now());
    return stage ? [{ alert, stage }] : [];
  }

  private async deliver(notices: Notice[], ledger: Ledger, stop: AbortSignal): Promise<void> {
    const { name, batch, slow } = this.receiver;
    // A long queue is taken a little at a time, so that a new page need not wait behind it.
    for (const until = this.clock.now() + 1000; notices.length > 0 && this.clock.now() < until && !stop.aborted;) {
      const some = notices.splice(0, batch);
      try {
        await this.receiver.send(some, stop);
      } catch (error) {
        if (!stop.aborted) this.fail(some, error);
        return;
      }
      this.forgetFailures();
      const now = this.clock.now();
      for (const { alert, stage } of some.filter((notice) => this.isNews(notice))) {
        const closed = stage === 'closed';
        alert.told[name] = { at: alert.told[name]?.at ?? now, closed, ...(closed && { closedAt: now }) };
        ledger.unsaved = true;
        this.counts.delivered++;
      }
      if (slow || now < this.slowUntil) return void (this.restUntil = now + PACE.gap);
    }
  }

  private fail(notices: readonly Notice[], error: unknown): void {
    const { name } = this.receiver;
    this.counts.failed++;
    this.restUntil = this.clock.now() + backoff(++this.failures);
    if (error instanceof Throttled) {
      this.restUntil = Math.max(this.restUntil, this.clock.now() + Math.max(error.wait, PACE.gap));
      this.slowUntil = this.restUntil + PACE.keptFor;
    } else {
      for (const { alert } of notices) this.failedAt.set(alert, this.clock.now());
    }
    const message = `Notices cannot be delivered to notify.${name}.url: ${messageOf(error)}. Scoring goes on.`;
    const remedy = `Check the receiver and notify.${name}. Notices wait, up to notify.queue, and are sent when it is back.`;
    this.problems.raise(this, { code: 'notify-failing', message, remedy }, null, false);
  }
}
