import { whenAborted } from './async.js';

/** Cancels a timer. It does nothing if the timer has fired. */
export type Cancel = () => void;

/** The only source of time for the daemon and the notifier, so that tests can run them on a virtual one. */
export abstract class Clock {
  /** Milliseconds since 1970. It may be set back, so it is for times that are stored or shown. */
  abstract now(): number;

  /** Milliseconds from any origin, which never go back. It is for measuring how long something takes. */
  abstract monotonic(): number;

  /** Runs `task` once, after `delay` milliseconds. With `ref: false`, the timer does not keep the process alive. */
  abstract after(delay: number, task: () => void, options?: { ref: boolean }): Cancel;

  /** `now`, in ISO 8601. */
  isoNow(): string {
    return new Date(this.now()).toISOString();
  }

  /** Resolves after `delay` milliseconds, or as soon as `signal` aborts. */
  pause(delay: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.after(delay, () => {
        forget();
        resolve();
      });
      const forget = whenAborted(signal, () => {
        cancel();
        resolve();
      });
    });
  }

  /** A pause for a loop that does something every `period` milliseconds. It may be half a period shorter or longer. */
  tick(period: number, signal: AbortSignal): Promise<void> {
    return this.pause(period, signal);
  }

  /** Like `AbortSignal.timeout`. */
  timeout(delay: number): AbortSignal {
    const limit = new AbortController();
    this.after(delay, () => limit.abort(new DOMException('The time is up', 'TimeoutError')), { ref: false });
    return limit.signal;
  }
}

class SystemClock extends Clock {
  now(): number {
    return Date.now();
  }

  monotonic(): number {
    return performance.now();
  }

  after(delay: number, task: () => void, { ref } = { ref: true }): Cancel {
    const timer = setTimeout(task, delay);
    if (!ref) timer.unref();
    return () => clearTimeout(timer);
  }

  /** Waking costs an idle process more than its work does, so loops of one period wake together. */
  override tick(period: number, signal: AbortSignal): Promise<void> {
    const now = this.monotonic();
    return this.pause(Math.ceil(period * (Math.round(now / period) + 1) - now), signal);
  }
}

export const systemClock: Clock = new SystemClock();
