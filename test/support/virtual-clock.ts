import { setImmediate as nextTurn } from 'node:timers/promises';
import { Clock } from '../../src/daemon/clock.js';

/** `until` gives up after this much virtual time. */
const PATIENCE = 3_600_000;

/** A clock that stands still until the test moves it, so that minutes take no time and a busy host changes nothing. */
export class VirtualClock extends Clock {
  /** Each is awaited before time moves on. They are for work that takes real time, such as a post. */
  readonly holds = new Set();
  private elapsed = 0;
  /** In the order in which they fire. */
  private readonly timers = [];

  constructor(private readonly origin = Date.now()) {
    super();
  }

  now() {
    return this.origin + this.elapsed;
  }

  monotonic() {
    return this.elapsed;
  }

  after(delay, task) {
    const timer = { at: this.elapsed + Math.max(0, delay), task };
    this.timers.splice(this.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return () => void (this.timers.includes(timer) && this.timers.splice(this.timers.indexOf(timer), 1));
  }

  /** Lets `span` milliseconds pass. What one timer starts is done before the next one fires. */
  async advance(span) {
    const end = this.elapsed + span;
    for (await this.settle(); this.timers[0]?.at <= end; await this.settle()) this.fireNext();
    this.elapsed = end;
  }

  /** Lets time pass until `condition` gives something truthy, and returns that. */
  async until(what, condition) {
    const end = this.elapsed + PATIENCE;
    for (;;) {
      await this.settle();
      const value = await condition();
      if (value) return value;
      if (!(this.timers[0]?.at <= end)) throw new Error(`Gave up waiting for ${what}`);
      this.fireNext();
    }
  }

  private fireNext() {
    const { at, task } = this.timers.shift();
    this.elapsed = at;
    task();
  }

  private async settle() {
    await nextTurn();
    for (const hold of this.holds) await hold();
  }
}
