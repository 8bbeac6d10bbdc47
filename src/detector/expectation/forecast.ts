import { clamp } from '../vectors.js';
import { EXCURSION, PROVEN_TURNS, type Cycle } from './cycle.js';
import type { Gaussian } from './gaussian.js';

/** How much further than usual an excursion may go. */
const HEADROOM = 1.5;
const [LOW, HIGH] = [0, 1];

/** What a cycle says of one sensor in one slot. Each pair is a lowest and a highest reading, NaN if not known. */
export class Forecast {
  private readonly proven: boolean;
  /** What was usual or came last time: in this slot, and with the slots on either side. */
  private readonly inner = [NaN, NaN];
  private readonly outer = [NaN, NaN];
  /** What was usual in those three. */
  private readonly usual = [NaN, NaN];

  constructor(
    readonly sensor: number,
    readonly cycle: Cycle,
    slot: number,
  ) {
    const { inner, outer, usual } = this;
    this.proven = cycle.error(sensor, PROVEN_TURNS) < Infinity;
    for (let end = LOW; end <= HIGH; end++) {
      const farther = end === LOW ? lower : higher;
      inner[end] = farther(cycle.last(sensor, slot, end), cycle.usual(sensor, slot, end));
      for (let near = slot - 1; near <= slot + 1; near++) {
        usual[end] = farther(usual[end], cycle.usual(sensor, near, end));
        outer[end] = farther(outer[end], farther(usual[end], cycle.last(sensor, near, end)));
      }
    }
  }

  get isOverdue(): boolean {
    return this.proven && !Number.isNaN(this.cycle.overdue(this.sensor));
  }

  get expected(): number {
    return this.isOverdue ? this.cycle.overdue(this.sensor) : (this.inner[LOW] + this.inner[HIGH]) / 2;
  }

  /** Whether a level is an excursion that is usual at this time. */
  excuses(level: number, levels: Gaussian): boolean {
    const due = levels.deviation(this.sensor, this.usual[level > 0 ? HIGH : LOW]);
    return Math.abs(level) > EXCURSION && Math.abs(due) > EXCURSION && level / due > 0 && level / due < HEADROOM;
  }

  /** How far a level is outside what is expected, in standard deviations; NaN if the cycle is too new to say. */
  misfit(level: number, levels: Gaussian): number {
    const { sensor, inner, outer } = this;
    if (!this.proven) return NaN;
    // An excursion may come a slot early or late, but one that lasts is missed in its own slot.
    const low = levels.deviation(sensor, inner[LOW] > levels.centre(sensor) ? inner[LOW] : outer[LOW]);
    const high = levels.deviation(sensor, inner[HIGH] < levels.centre(sensor) ? inner[HIGH] : outer[HIGH]);
    // What lies outside the sensor's whole range is for the other views to weigh.
    const within = clamp(level, Math.min(low, -EXCURSION), Math.max(high, EXCURSION));
    return within - clamp(within, low, high) || 0;
  }
}

/** Of two readings, either of which may be unknown. */
const lower = (a: number, b: number): number => (b < a || Number.isNaN(a) ? b : a);
const higher = (a: number, b: number): number => (b > a || Number.isNaN(a) ? b : a);
