// Finds a machine's own period from the beats of one sensor: the moments when it climbs most of the way to its peak.
import { abs, all, choose, clearLane, flushed, Lanes, Mask, ONE } from '../kernel/lanes.as';
import { record, section, table } from '../kernel/layout.as';
import { Table } from '../kernel/tables.as';
import { levels, measured, quads, size } from '../observation.as';
import { Per } from '../terms';

/** Beats are steady if they come within this share of their period, this many times running, so many events apart. */
const JITTER = 0.04;
const STEADY_BEATS: f64 = 4;
/** Turns of random lengths do that now and then, but not this many times. */
const DEPENDABLE_BEATS: f64 = 8;
const FEWEST_EVENTS: f64 = 8;
/** How many beats the period is averaged over. */
const REMEMBERED: f64 = 32;
/** After this many periods without a beat, the machine may start again at any point of its turn. */
const LOST_AFTER = 2.5;
export const MOST_SLOTS = 64;

@unmanaged
class Heights {
  /** Each sensor's farthest recent level, and whether it has left that side since its last beat. */
  peak: Lanes;
  armed: Mask;
}

@unmanaged
class Beats {
  /** The last one, by the clock and by the count of events. */
  time: f64;
  event: f64;
  period: f64;
  /** How many have kept to that period: on the whole, and since the last that did not. */
  streak: f64;
  unbroken: f64;
}

@unmanaged
export class Rhythm {
  events: f64;
  clock: f64;
  /** How many turns there have been since it was found. */
  turns: f64;
  /** How many slots a turn has, or 0 while there is no rhythm; and the sensor that sets the period. */
  slots: i32;
  leader: i32;

  /** @param time NaN if the event has none. */
  turnsAt(time: f64): f64 {
    return this.slots > 0 ? this.turns + (this.now(time) - this.clock) / this.period : this.turns;
  }

  slotAt(time: f64): f64 {
    return Math.floor(this.turnsAt(time) * this.slots);
  }

  now(time: f64): f64 {
    return isNaN(time) ? this.events : time;
  }

  /** Whether a sensor may be blamed for not keeping to it. */
  get isDependable(): bool {
    return beatsOf[this.leader].unbroken >= DEPENDABLE_BEATS;
  }

  /** In milliseconds, or in events if they have no time. NaN while there is no rhythm. */
  get period(): f64 {
    return this.slots > 0 ? beatsOf[this.leader].period : NaN;
  }
}

export let rhythm = changetype<Rhythm>(0);
let heightsOf = changetype<Table<Heights>>(0);
let beatsOf = changetype<Table<Beats>>(0);

export function bindRhythm(): void {
  section('rhythm');
  rhythm = record<Rhythm>('head');
  heightsOf = table<Heights>('heights', Per.quad);
  beatsOf = table<Beats>('beats', Per.sensor);
}

export function blankRhythm(): void {
  for (let j = 0; j < size; j++) beatsOf[j].time = beatsOf[j].period = NaN;
}

/** Returns whether the rhythm goes too, since that sensor set it. */
export function forgetBeats(j: i32): bool {
  clearLane(heightsOf[j >> 2], j);
  beatsOf[j].time = beatsOf[j].period = NaN;
  beatsOf[j].event = beatsOf[j].streak = beatsOf[j].unbroken = 0;
  if (rhythm.slots === 0 || rhythm.leader !== j) return false;
  rhythm.slots = 0;
  return true;
}

/** Returns whether a rhythm has just been found or lost. */
export function followRhythm(time: f64): bool {
  const now = rhythm.now(time);
  rhythm.turns = rhythm.turnsAt(time);
  rhythm.clock = now;
  rhythm.events++;
  let changed = now - beatsOf[rhythm.leader].time > LOST_AFTER * rhythm.period;
  if (changed) beatsOf[rhythm.leader].streak = rhythm.slots = 0;
  for (let q = 0; q < quads; q++) {
    const heights = heightsOf[q];
    const present = measured.mask(q);
    const level = levels.quad(q);
    const farther = (abs(level) > all(1.2) * abs(heights.peak)) | (level / heights.peak > ONE);
    heights.peak = choose(present & farther, level, heights.peak);
    const height = level / heights.peak;
    const beating = present & heights.armed & (height > all(0.5));
    heights.armed = ~beating & (heights.armed | (present & (height < all(0.2))));
    for (let lanes = i32x4.bitmask(beating); lanes !== 0; lanes &= lanes - 1)
      if (beat(4 * q + ctz(lanes), now)) changed = true;
  }
  return changed;
}

/** Lets the peaks fade, so that one outlier cannot silence a sensor's beats. */
export function settleRhythm(kept: f64): void {
  for (let q = 0; q < quads; q++) heightsOf[q].peak = flushed(heightsOf[q].peak * all(kept));
}

function beat(j: i32, now: f64): bool {
  const beats = beatsOf[j];
  const interval = now - beats.time;
  const events = rhythm.events - beats.event;
  const period = beats.period;
  const steady = beats.streak >= STEADY_BEATS;
  // A steady rhythm outlasts a missed beat, and a stray one.
  const turns = steady ? Math.max(1, Math.round(interval / period)) : 1;
  const inTime = events >= FEWEST_EVENTS && Math.abs(interval - turns * period) <= JITTER * period + interval / events;
  beats.streak = inTime ? Math.min(REMEMBERED, beats.streak + 1) : steady ? Math.floor(beats.streak / 2) : 0;
  beats.unbroken = inTime ? beats.unbroken + 1 : 0;
  if (inTime) beats.period += (interval / turns - period) / (1 + beats.streak);
  else if (!steady) beats.period = interval;
  if (inTime || !steady || interval > period) {
    beats.time = now;
    beats.event = rhythm.events;
  }

  if (rhythm.slots > 0) {
    if (j === rhythm.leader && beats.streak === 0) rhythm.slots = 0;
    return rhythm.slots === 0;
  }
  if (beats.streak < STEADY_BEATS || !(beats.period > 0)) return false;
  rhythm.leader = j;
  rhythm.turns = 0;
  rhythm.slots = Math.min(MOST_SLOTS, events / turns) as i32;
  return true;
}
