// The last few hundred levels of one key, for relations that lag. It is a block of its own, which only learning changes.
import { all, within } from '../kernel/lanes.as';
import { beginBlock, numbers, record, section } from '../kernel/layout.as';
import { Floats, Numbers } from '../kernel/tables.as';
import { levels, quads } from '../observation.as';
import { Per } from '../terms';

export const HISTORY = 256;
/** Levels are kept as 16-bit numbers, with this many to a standard deviation. */
const STEPS = 1024;

@unmanaged
class Cursor {
  /** The place for the next event, and how many before it have come without a break. */
  next: i32;
  length: i32;
}

let cursor = changetype<Cursor>(0);
/** By quad, by place, and by sensor. */
let kept = changetype<Numbers<i16>>(0);

export function bindHistoryBlock(address: usize, sensors: i32): void {
  beginBlock(address, sensors);
  section('history');
  cursor = record<Cursor>('cursor');
  kept = numbers<i16>('levels', Per.quad, 4 * HISTORY);
}

export function blankHistoryBlock(): void {
  cursor.length = 0;
}

export function historyLength(): i32 {
  return cursor.length;
}

/** Adds the event in hand. */
export function extendHistory(afterBreak: bool): void {
  const byQuad = changetype<Numbers<i64>>(kept);
  for (let q = 0; q < quads; q++) {
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(within(all(STEPS) * levels.quad(q), all(i16.MAX_VALUE))));
    byQuad[q * HISTORY + cursor.next] = i64x2.extract_lane(i16x8.narrow_i32x4_s(whole, whole), 0);
  }
  cursor.next = (cursor.next + 1) % HISTORY;
  cursor.length = afterBreak ? 1 : min(HISTORY, cursor.length + 1);
}

/** @param ago 1 for the last event that was added. */
export function levelAgo(j: i32, ago: i32): f32 {
  return (kept[4 * ((j >> 2) * HISTORY + ((cursor.next - ago) & (HISTORY - 1))) + (j & 3)] as f32) / (STEPS as f32);
}

/** Fills in all of a sensor's history, the oldest first. */
export function recall(j: i32, series: Floats): void {
  for (let i = 0; i < HISTORY; i++) series[i] = levelAgo(j, HISTORY - i);
}
