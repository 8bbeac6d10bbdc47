import { z } from 'zod';
import { storedTraceSchema, Trace } from './expectation/trace.js';
import { storedSwingsSchema, Swings } from './ranks/swings.js';
import { Gauges, storedGaugesSchema } from './sensors/gauges.js';
import { Health, storedHealthSchema } from './sensors/health.js';

export const storedTrackSchema = z.object({
  gauges: storedGaugesSchema,
  health: storedHealthSchema,
  trace: storedTraceSchema,
  swings: storedSwingsSchema,
});
type StoredTrack = z.infer<typeof storedTrackSchema>;

/** What each stage remembers of one key. Keys that share a profile still have a track each. */
export class Track {
  readonly gauges: Gauges;
  readonly health: Health;
  readonly trace: Trace;
  readonly swings: Swings;

  constructor(stored?: StoredTrack) {
    this.gauges = new Gauges(stored?.gauges.slice());
    this.health = new Health(stored?.health.slice());
    this.trace = new Trace(stored?.trace.slice());
    this.swings = new Swings(stored?.swings.slice());
  }

  grow(size: number): this {
    this.gauges.grow(size);
    this.health.grow(size);
    this.trace.grow(size);
    this.swings.grow(size);
    return this;
  }

  snapshot(): StoredTrack {
    const { gauges, health, trace, swings } = this;
    return { gauges: gauges.snapshot(), health: health.snapshot(), trace: trace.snapshot(), swings: swings.snapshot() };
  }

  get bytes(): number {
    return this.gauges.bytes + this.health.bytes + this.trace.bytes + this.swings.bytes;
  }
}
