// The kernel, with ways to reach its statistics directly. checked.test.ts compiles it in the kernel's own folder.
import { invert } from '../expectation/invert.as';
import { BINS } from '../ranks/histograms.as';
import { BINS as TAIL_BINS, Tail } from '../score/tail.as';
import { Durations } from '../sensors/durations.as';
import { Zones } from '../sensors/zones.as';
import { isWorkspace } from './bounds.as';
import { all, lane, log, ZERO } from './lanes.as';
import { workspace, workspaceTable } from './tables.as';

export * from './main.as';

export const matrix = workspace<f64>(64);
const counts = workspace<f32>(BINS.count);
const events = workspace<f32>(TAIL_BINS.count);
const blocks = workspace<f32>(TAIL_BINS.count);
const tail = workspaceTable<Tail>(1)[0];
const durations = workspaceTable<Durations>(1)[0];
const zones = workspaceTable<Zones>(1)[0];
const END = heap.alloc(0);

/** Fills all working space with these bits. */
export function scramble(bits: i32): void {
  for (let at = __heap_base & ~15; at < END; at += 16) if (isWorkspace(at)) v128.store(at, i32x4.splat(bits));
}

export function logarithm(value: f64): f64 {
  return lane(log(all(value)), 0);
}

export function invertMatrix(): void {
  invert(matrix, 8, 1e-9);
}

export function countAt(bin: i32): f64 {
  return counts[bin];
}

export function count(size: f64): void {
  counts[BINS.of(size)] += 1;
}

export function exceededBy(weight: f64): f64 {
  return BINS.exceededBy(counts, weight);
}

export function weightAbove(size: f64): f64 {
  return BINS.above(counts, size);
}

export function learnTail(value: f64): void {
  tail.learn(value, events, blocks);
}

export function scoreInTail(value: f64): f64 {
  tail.settle(1, 4000, events, blocks);
  return tail.score(value);
}

export function learnDuration(seconds: f64): f64 {
  durations.learn(~ZERO, all(seconds), ZERO);
  return lane(durations.areRegular & durations.tooLong, 0);
}

export function learnZones(level: f64, readings: f64): void {
  zones.learn(~ZERO, all(level), all(readings), 1);
}

export function zone(isHigh: bool): f64 {
  return lane(isHigh ? zones.high : zones.low, 0);
}
