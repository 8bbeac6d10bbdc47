const THROUGHPUT_SECONDS = 60;

/** Events in each of the last seconds. It needs no timer, so an idle daemon stays asleep. */
export class Throughput {
  private readonly counts = new Map<number, number>();

  add(events: number, now = Date.now()): void {
    const second = Math.floor(now / 1000);
    this.counts.set(second, (this.counts.get(second) ?? 0) + events);
    if (this.counts.size > THROUGHPUT_SECONDS + 1) {
      const [oldest] = this.counts.keys();
      this.counts.delete(oldest);
    }
  }

  /** Oldest first, without the second that is still running. */
  read(now = Date.now()): number[] {
    const first = Math.floor(now / 1000) - THROUGHPUT_SECONDS;
    return Array.from({ length: THROUGHPUT_SECONDS }, (_, index) => this.counts.get(first + index) ?? 0);
  }
}
