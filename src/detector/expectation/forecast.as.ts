import { bounded } from '../kernel/lanes.as';
import { OUTLYING } from '../terms';
import { Cycle, PROVEN_TURNS } from './cycle.as';
import { usualLevels } from './gaussian.as';

/** How much further than usual a peak may go. */
const HEADROOM = 1.5;

/** What a cycle says of one sensor in one slot. Each pair is a lowest and a highest reading, NaN if not known. */
@unmanaged
export class Forecast {
  /** What was usual or came last time: in this slot, and with the slots on either side. */
  innerLow: f64;
  innerHigh: f64;
  outerLow: f64;
  outerHigh: f64;
  /** What was usual in those three. */
  usualLow: f64;
  usualHigh: f64;
  /** The reading of a peak that has just failed to come. */
  overdue: f64;
  /** Whether the sensor follows a cycle at all, has done for long enough to be blamed, and may be excused by it. */
  exists: bool;
  proven: bool;
  excusing: bool;

  make(j: i32, cycle: Cycle, slot: f64, excusing: bool, blaming: bool = true): void {
    const origin = cycle.of[j].origin;
    const before = cycle.slot(j, slot - 1);
    const now = cycle.slot(j, slot);
    const after = cycle.slot(j, slot + 1);
    this.exists = true;
    this.proven = blaming && cycle.error(j, PROVEN_TURNS) < Infinity;
    this.excusing = excusing;
    this.overdue = blaming ? cycle.of[j].overdue : NaN;
    this.innerLow = origin + lower(now.lastLow, now.usualLow);
    this.innerHigh = origin + higher(now.lastHigh, now.usualHigh);
    this.usualLow = origin + lower(now.usualLow, lower(before.usualLow, after.usualLow));
    this.usualHigh = origin + higher(now.usualHigh, higher(before.usualHigh, after.usualHigh));
    this.outerLow = lower(this.usualLow, origin + lower(now.lastLow, lower(before.lastLow, after.lastLow)));
    this.outerHigh = higher(this.usualHigh, origin + higher(now.lastHigh, higher(before.lastHigh, after.lastHigh)));
  }

  get expected(): f64 {
    return isNaN(this.overdue) ? (this.innerLow + this.innerHigh) / 2 : this.overdue;
  }

  /** Whether a level is a peak that is usual at this time. */
  excuses(j: i32, level: f64): bool {
    if (!this.excusing || Math.abs(level) <= OUTLYING) return false;
    const due = usualLevels.deviation(j, level > 0 ? this.usualHigh : this.usualLow);
    return Math.abs(due) > OUTLYING && level / due > 0 && level / due < HEADROOM;
  }

  /** How far a level is outside what is expected, in standard deviations; NaN if the cycle is too new to say. */
  misfit(j: i32, level: f64): f64 {
    if (!this.proven) return NaN;
    // A peak may come a slot early or late, but one that lasts is missed in its own slot.
    const low = usualLevels.deviation(j, this.innerLow > usualLevels.centres[j] ? this.innerLow : this.outerLow);
    const high = usualLevels.deviation(j, this.innerHigh < usualLevels.centres[j] ? this.innerHigh : this.outerHigh);
    // What lies outside the sensor's whole range is for the other views to weigh, and for the watch on peaks.
    return withinRange(level) - bounded(withinRange(level), withinRange(low), withinRange(high));
  }
}

function withinRange(level: f64): f64 {
  return bounded(level, -OUTLYING, OUTLYING);
}

/** Of two readings, either of which may be unknown. */
function lower(a: f64, b: f64): f64 {
  return b < a || isNaN(a) ? b : a;
}

function higher(a: f64, b: f64): f64 {
  return b > a || isNaN(a) ? b : a;
}
