/**
 * A sensor's first levels may be no part of its normal: a cold start, a stop, or a code for no reading. Once learned, they
 * leave it with so wide a scale that it shows no fault. That is plain when it has since kept to a narrow band for longer.
 */
import { holds, lane } from '../kernel/lanes.as';
import { section, table } from '../kernel/layout.as';
import { Table } from '../kernel/tables.as';
import { readings, size } from '../observation.as';
import { habitsOf, largestMoves } from '../sensors/habits.as';
import { Per } from '../terms';
import { usualLevels } from './gaussian.as';

/** A band is narrow while its standard deviation is under this share of the sensor's scale. */
const NARROW = 0.2;
const FEWEST_READINGS: f64 = 1024;

/** A sensor's latest readings, as far back as they have kept to a narrow band. */
@unmanaged
class Band {
  count: f64;
  mean: f64;
  variance: f64;

  add(count: f64, mean: f64, variance: f64): void {
    const share = count / (this.count += count);
    const off = mean - this.mean;
    this.variance += share * (variance - this.variance + (1 - share) * off * off);
    this.mean += share * off;
  }

  clear(): void {
    this.count = this.mean = this.variance = 0;
  }
}

let bands = changetype<Table<Band>>(0);

export function bindBands(): void {
  section('falseStart');
  bands = table<Band>('bands', Per.sensor);
}

export function forgetBand(j: i32): void {
  bands[j].clear();
}

/** Takes in the levels that were learned since the last refit. Call before the next. */
export function extendBands(): void {
  for (let j = 0; j < size; j++) {
    const recent = usualLevels.recent[j >> 2];
    const count: f64 = lane(recent.count, j);
    const scale = usualLevels.scales[j];
    if (count === 0 || scale === 0) continue;
    const mean = lane(recent.sum, j) / count;
    const variance = Math.max(0, lane(recent.squares, j) / count - mean * mean);
    bands[j].add(count, usualLevels.centres[j] + scale * mean, scale * scale * variance);
    if (!(bands[j].variance < NARROW * NARROW * scale * scale)) bands[j].clear();
  }
}

/** Ends the bands that the event in hand lies far from. It may never be learned, but the sensor has gone there. */
export function leaveBands(): void {
  for (let j = 0; j < size; j++) if (Math.abs(readings[j] - bands[j].mean) > usualLevels.scales[j]) bands[j].clear();
}

/** @param learned How many events the profile has learned in all. */
export function hadFalseStart(j: i32, learned: f64): bool {
  const isAtWork = bands[j].variance > 0 && !holds(habitsOf[j >> 2].holdsItsValue, j);
  // A leap between two levels is at least twice their scale. What came gradually was a journey, like a climb to cruise.
  const hasLeapt = largestMoves[j] > 2 * usualLevels.scales[j];
  return isAtWork && hasLeapt && bands[j].count >= Math.max(FEWEST_READINGS, learned / 2);
}
