import { backoff } from '../daemon/async.js';
import type { Problems } from '../daemon/problems.js';
import { messageOf } from '../errors.js';
import type { Alert, Ledger } from './ledger.js';
import type { Notice, Receiver } from './receiver.js';

/** Carries alerts to one receiver, beside the dispatcher's work, so that a slow receiver holds up nothing else. */
export class Courier {
  readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  /** Settles when nothing is in flight. */
  round: Promise<void> | null = null;
  private failures = 0;
  private restUntil = 0;
  /** When each alert last failed. One that the receiver will never take must not stand in the others' way. */
  private readonly failedAt = new WeakMap<Alert, number>();

  constructor(
    readonly receiver: Receiver,
    private readonly problems: Problems,
  ) {}

  get failing(): boolean {
    return this.failures > 1;
  }

  hasFinished({ told }: Alert): boolean {
    return told[this.receiver.name]?.closed === true;
  }

  /** The notices that it owes, without renewals. */
  backlog(alerts: readonly Alert[]): number {
    const isNews = (alert: Alert) => !alert.told[this.receiver.name] || this.owed(alert)[0]?.stage === 'closed';
    return alerts.filter(isNews).length;
  }

  /** Starts on what is owed now, unless it is busy or resting after a failure. */
  carry(ledger: Ledger, stop: AbortSignal): void {
    if (this.round || Date.now() < this.restUntil) return;
    const rank = (alert: Alert) => this.failedAt.get(alert) ?? (alert.severity === 'critical' ? 0 : 1);
    const notices = ledger.alerts.flatMap((alert) => this.owed(alert)).sort((a, b) => rank(a.alert) - rank(b.alert));
    if (notices.length > 0) this.round = this.deliver(notices, ledger, stop).finally(() => (this.round = null));
  }

  /** For when another replica takes over. */
  standDown(): void {
    this.failures = this.restUntil = 0;
    this.problems.clear(this);
  }

  private owed(alert: Alert): Notice[] {
    const stage = this.receiver.owed(alert, Date.now());
    return stage ? [{ alert, stage }] : [];
  }

  private async deliver(notices: Notice[], ledger: Ledger, stop: AbortSignal): Promise<void> {
    const { name, batch } = this.receiver;
    // A long queue is taken a little at a time, so that a new page need not wait behind it.
    for (const until = Date.now() + 1000; notices.length > 0 && Date.now() < until && !stop.aborted;) {
      const some = notices.splice(0, batch);
      try {
        await this.receiver.send(some, stop);
      } catch (error) {
        if (!stop.aborted) this.fail(some, error);
        return;
      }
      this.standDown();
      for (const { alert, stage } of some) {
        const told = alert.told[name];
        if (told && stage === 'open') continue;
        alert.told[name] = { at: told?.at ?? Date.now(), closed: stage === 'closed' };
        ledger.unsaved = true;
        this.counts.delivered++;
      }
    }
  }

  private fail(notices: readonly Notice[], error: unknown): void {
    const { name } = this.receiver;
    for (const { alert } of notices) this.failedAt.set(alert, Date.now());
    this.counts.failed++;
    this.restUntil = Date.now() + backoff(++this.failures);
    if (!this.failing) return;
    const message = `Notices cannot be delivered to notify.${name}.url: ${messageOf(error)}. Scoring goes on.`;
    const remedy = `Check the receiver and notify.${name}. Notices wait, up to notify.queue, and are sent when it is back.`;
    this.problems.raise(this, { code: 'notify-failing', message, remedy }, null, false);
  }
}
