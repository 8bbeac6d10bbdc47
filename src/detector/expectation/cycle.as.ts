import { lowerTo, raiseTo } from '../kernel/doubles.as';
import { bounded, ZERO } from '../kernel/lanes.as';
import { doubles, record, section, table } from '../kernel/layout.as';
import { Doubles, Flags, quadsOf, Table } from '../kernel/tables.as';
import { quads, readings, size } from '../observation.as';
import { MOST_LEARNED, Per } from '../terms';
import { usualLevels } from './gaussian.as';
import { awaitPeaks } from './peaks.as';

/** How far round the cycle to look for a slot that should be unlike this one. No whole number of hours or days. */
const ELSEWHERE: f64 = 37 / 96;
/** A cycle is real when its slots foretell a sensor this many times better than slots from elsewhere do. */
const REAL: f64 = 2;
/** And so many times better before it may say that a peak is missing. */
const PUNCTUAL: f64 = 4;
/** A cycle excuses a sensor after one turn, but must hold for this many to blame it. */
export const PROVEN_TURNS = 3;
/** A forecast may be off by this many standard deviations by chance, and none has less error than this. */
const CHANCE = 0.75;
export const LEAST_ERROR = 0.05;
/** How many turns of the cycle the errors remember. */
export const TURNS_REMEMBERED = 4;

/** One sensor's range in one slot, from its origin: what is usual, and what came last time. NaN if that is not known. */
@unmanaged
export class Slot {
  usualLow: f32;
  usualHigh: f32;
  lastLow: f32;
  lastHigh: f32;
}

/** How well one sensor keeps to a cycle. */
@unmanaged
export class Standing {
  /** What its slots are measured from, so that single precision is enough. */
  origin: f64;
  /** The mean errors of the two forecasts, and how many slots they were compared in. */
  error: f64;
  errorElsewhere: f64;
  compared: f64;
  /** Its error if it follows the cycle. That rises only between turns, so that one bad slot cannot excuse itself. */
  verdict: f64;
  /** The slots for which its peaks have all come, and the reading that one has just failed to reach, if that is news. */
  kept: f64;
  overdue: f64;
  /** The height of the peak that is awaited, or 0; the slots that it is late by; and the most that one has been. */
  awaited: f32;
  waited: i32;
  lateness: i32;
  /** How many absences have been reported since the peaks were last dependable for long. */
  reports: i32;
  /** Its error in the last slot. */
  lastError: f64;
  /** Of the week: the mean error of the hours over the same slots, and whether it has taken over from the day. */
  dailyError: f64;
  leads: bool;

  get isPunctual(): bool {
    return PUNCTUAL * this.error < this.errorElsewhere;
  }

  reset(): void {
    this.origin = this.overdue = NaN;
    this.error = this.errorElsewhere = this.compared = this.kept = this.lastError = this.dailyError = 0;
    this.awaited = 0;
    this.lateness = this.reports = 0;
    this.leads = false;
    this.verdict = Infinity;
  }
}

@unmanaged
class Hand {
  /** The number of the open slot since the epoch, and how many a turn has. */
  open: f64;
  count: i32;
  /** How many times it has moved or been set. */
  moves: f64;
}

/**
 * The range of each sensor in each slot of a day, a week or a rhythm. What has come twice running is usual, and what has
 * come once is not, so it can be shown every event, anomalous or not: a daily job is an anomaly until it has come back.
 */
@unmanaged
export class Cycle {
  of: Table<Standing> = changetype<Table<Standing>>(0);
  private hand: Hand = changetype<Hand>(0);
  /** Each sensor's range in the open slot. */
  private lows: Doubles = changetype<Doubles>(0);
  private highs: Doubles = changetype<Doubles>(0);
  private slots: Table<Slot> = changetype<Table<Slot>>(0);

  constructor(
    private name: usize,
    private mostSlots: i32,
  ) {}

  bind(): void {
    section(changetype<string>(this.name));
    this.hand = record<Hand>('hand');
    this.lows = doubles('lows');
    this.highs = doubles('highs');
    this.of = table<Standing>('standings', Per.sensor);
  }

  bindSlots(): void {
    section(changetype<string>(this.name));
    this.slots = table<Slot>('slots', Per.sensor, this.mostSlots);
  }

  /** Starts afresh, with this many slots to a turn. They must then be blanked. */
  restart(count: i32, sensors: i32): void {
    this.hand.moves++;
    this.hand.open = NaN;
    this.hand.count = count;
    for (let j = 0; j < sensors; j++) this.of[j].reset();
    for (let j = 0; j < 4 * quadsOf(sensors); j++) this.empty(j);
  }

  blankSlots(sensors: i32): void {
    for (let j = 0; j < sensors; j++) this.blankSlotsOf(j);
  }

  forget(j: i32): void {
    this.hand.moves++;
    this.of[j].reset();
    this.empty(j);
    this.blankSlotsOf(j);
  }

  /** The mean squared error of its forecasts of a sensor; Infinity if that has not followed it for so many turns. */
  error(j: i32, turns: i32): f64 {
    return this.of[j].compared >= turns * this.hand.count ? this.of[j].verdict : Infinity;
  }

  /** @param slot Its number since the epoch. */
  slot(j: i32, slot: f64): Slot {
    const count = this.hand.count;
    const place = (slot - count * Math.floor(slot / count)) as u32;
    return this.slots[j * this.mostSlots + min<u32>(place, count - 1)];
  }

  /** Whether an event in this slot comes too late to count. A clock that was far off must not hold the calendar. */
  isPast(slot: f64): bool {
    return slot < this.hand.open && slot > this.hand.open - this.hand.count;
  }

  get open(): f64 {
    return this.hand.open;
  }

  get count(): i32 {
    return this.hand.count;
  }

  get revision(): f64 {
    return this.hand.moves;
  }

  /** Closes the open slot, and opens this one. */
  turnTo(slot: f64): void {
    for (let j = 0; j < size; j++) this.close(j);
    this.hand.open = slot;
    this.hand.moves++;
  }

  /** Widens the open slot to the readings in hand, but for those that are set aside. */
  note(isAside: Flags): void {
    for (let q = 0; q < quads; q++) {
      lowerTo(~isAside.mask(q), readings, this.lows, q);
      raiseTo(~isAside.mask(q), readings, this.highs, q);
    }
  }

  /** Widens the open slot to that of a finer cycle. */
  absorb(finer: Cycle): void {
    for (let q = 0; q < quads; q++) {
      lowerTo(~ZERO, finer.lows, this.lows, q);
      raiseTo(~ZERO, finer.highs, this.highs, q);
    }
  }

  private close(j: i32): void {
    const standing = this.of[j];
    standing.overdue = NaN;
    if (this.lows[j] > this.highs[j]) return;
    if (isNaN(standing.origin)) standing.origin = usualLevels.centres[j];
    const low = inSingleRange(this.lows[j] - standing.origin);
    const high = inSingleRange(this.highs[j] - standing.origin);
    const centre = inSingleRange(usualLevels.centres[j] - standing.origin);
    awaitPeaks(this, j, low, high);
    const slot = this.slot(j, this.hand.open);
    const elsewhere = this.slot(j, this.hand.open + Math.round(ELSEWHERE * this.hand.count));
    this.compare(standing, forecastError(j, slot, low, high), forecastError(j, elsewhere, low, high));
    slot.usualLow = median(low, slot.lastLow, isNaN(slot.usualLow) ? centre : slot.usualLow) as f32;
    slot.usualHigh = median(high, slot.lastHigh, isNaN(slot.usualHigh) ? centre : slot.usualHigh) as f32;
    slot.lastLow = low as f32;
    slot.lastHigh = high as f32;
    this.empty(j);
  }

  private blankSlotsOf(j: i32): void {
    for (let place = 0; place < this.mostSlots; place++) {
      const slot = this.slots[j * this.mostSlots + place];
      slot.usualLow = slot.usualHigh = slot.lastLow = slot.lastHigh = NaN;
    }
  }

  private empty(j: i32): void {
    this.lows[j] = Infinity;
    this.highs[j] = -Infinity;
  }

  private compare(standing: Standing, here: f64, elsewhere: f64): void {
    if (isNaN(here + elsewhere)) return;
    const count = this.hand.count;
    const rate = 1 / Math.min(++standing.compared, TURNS_REMEMBERED * count);
    standing.error += rate * (here - standing.error);
    standing.errorElsewhere += rate * (elsewhere - standing.errorElsewhere);
    standing.lastError = here;
    const verdict = REAL * standing.error < standing.errorElsewhere ? standing.error : Infinity;
    if (standing.compared <= count || verdict < standing.verdict || (standing.compared as i32) % count === 0)
      standing.verdict = verdict;
  }
}

/** How badly a slot, by the better of its two ranges, would have foretold this one. */
function forecastError(j: i32, slot: Slot, low: f64, high: f64): f64 {
  return LEAST_ERROR + miss(j, low, slot.usualLow, slot.lastLow) + miss(j, high, slot.usualHigh, slot.lastHigh);
}

function miss(j: i32, seen: f64, usual: f64, last: f64): f64 {
  const distance = Math.abs(seen - (Math.abs(seen - usual) < Math.abs(seen - last) ? usual : last));
  const excess = bounded(distance / usualLevels.scales[j] - CHANCE, 0, MOST_LEARNED);
  return excess * excess;
}

function inSingleRange(value: f64): f64 {
  return bounded(value, -f32.MAX_VALUE, f32.MAX_VALUE);
}

function median(a: f64, b: f64, c: f64): f64 {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}
