/**
 * The bounds that sensors rest on in good health, such as a full tank's. A bound is the outermost value at which a
 * sensor has come to rest, as long as it does that more often than it goes beyond it.
 */
import { copyWhere, signs, subtract } from '../kernel/doubles.as';
import { all, any, choose, clearLane, Lanes, Mask, max, min, ONE, ZERO } from '../kernel/lanes.as';
import { doubles, section, table } from '../kernel/layout.as';
import { Doubles, Table, workspace } from '../kernel/tables.as';
import { Per } from '../terms';

/** A sensor that sticks does so once. */
const OFTEN = all(3);
/** So that a bound which no longer holds is soon given up. */
const MOST_RESTS = all(32);

@unmanaged
class Rests {
  count: Lanes;
}

/** The upper or the lower bound of each sensor. */
@unmanaged
export class Bounds {
  private values: Doubles = changetype<Doubles>(0);
  private restsOf: Table<Rests> = changetype<Table<Rests>>(0);

  constructor(private side: f64) {}

  bind(name: string): void {
    section(name);
    this.values = doubles('values');
    this.restsOf = table<Rests>('rests', Per.quad);
  }

  forget(j: i32): void {
    clearLane(this.restsOf[j >> 2], j);
  }

  areKnown(q: i32): bool {
    return any(this.restsOf[q].count);
  }

  areAt(q: i32, readings: Doubles): Mask {
    return (this.restsOf[q].count >= OFTEN) & (this.beyond(q, readings) === ZERO);
  }

  /** @param halted The sensors that have just come to rest. */
  note(q: i32, readings: Doubles, levels: Lanes, halted: Mask): void {
    const rests = this.restsOf[q];
    halted &= all(this.side) * levels > ZERO;
    const beyond = this.beyond(q, readings);
    const count = max(ZERO, rests.count - ((beyond > ZERO) & ONE));
    const isNew = halted & (count === ZERO);
    copyWhere(isNew, readings, this.values, q);
    rests.count = choose(isNew, ONE, min(MOST_RESTS, count + (halted & (beyond === ZERO) & ONE)));
  }

  private beyond(q: i32, readings: Doubles): Lanes {
    subtract(distances, readings, this.values, q);
    return all(this.side) * signs(distances, q);
  }
}

const distances = workspace<f64>();
export const ceilings = new Bounds(1);
export const floors = new Bounds(-1);
