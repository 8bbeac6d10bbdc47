import { z } from 'zod';
import { sum } from '../../extremes/vectors.js';
import { storedCount, storedDoubles } from '../snapshot.js';

/** This many of the largest and of the smallest values of a feature are kept exactly. */
export const EXACT_TAIL = 16;
/** From there to the median, the depth grows by a constant ratio in about this many steps. */
const MIDDLE_STEPS = 16;

/**
 * The sorted values of every feature over a stretch of events, in space that does not depend on its length. Towards
 * the middle, neighbours are merged into their mean, so the error of a rank is a fraction of its depth in the tail.
 * Equal values always merge, and so stay exact once they are common. It is immutable.
 */
export interface Pane {
  /** Feature j has the entries from `starts[j]` up to `starts[j + 1]`. */
  readonly starts: number[];
  readonly values: Float64Array;
  readonly weights: Float32Array;
}

export const storedPaneSchema = z
  .object({
    starts: z.array(storedCount).min(1),
    values: storedDoubles,
    weights: z.custom<Float32Array>((weights) => weights instanceof Float32Array),
  })
  .refine(({ starts, values, weights }) => starts.at(-1) === values.length && values.length === weights.length);

export const EMPTY_PANE: Pane = { starts: [0], values: new Float64Array(0), weights: new Float32Array(0) };

export const featuresOf = (pane: Pane): number => pane.starts.length - 1;
export const paneBytes = (pane: Pane): number => 300 + 8 * pane.starts.length + 12 * pane.values.length;

/**
 * For each feature, the lowest and highest value of its middle: what lies between its two tails, each of which has this
 * share of its values and at least those that are kept exactly. With too few values the lowest is above the highest.
 */
export function middlesOf({ starts, values, weights }: Pane, tailShare: number, features: number): Float64Array {
  const bounds = new Float64Array(2 * features).map((_, at) => (at % 2 === 0 ? Infinity : -Infinity));
  for (let j = 0; j + 1 < starts.length; j++) {
    const total = sum(weights.subarray(starts[j], starts[j + 1]));
    const depth = Math.max(EXACT_TAIL, tailShare * total);
    if (total <= 2 * depth) continue;
    let [low, high] = [starts[j], starts[j + 1] - 1];
    for (let passed = weights[low]; passed <= depth; passed += weights[low]) low++;
    for (let passed = weights[high]; passed <= depth; passed += weights[high]) high--;
    bounds[2 * j] = values[low];
    bounds[2 * j + 1] = values[high];
  }
  return bounds;
}

/** Room to merge in, which is reused. */
let scratch = { values: new Float64Array(0), weights: new Float32Array(0) };

export function mergePanes(a: Pane, b: Pane): Pane {
  const room = a.values.length + b.values.length;
  if (scratch.values.length < room)
    scratch = { values: new Float64Array(2 * room), weights: new Float32Array(2 * room) };
  const starts = [0];
  for (let j = 0; j < Math.max(featuresOf(a), featuresOf(b)); j++) {
    starts.push(compress(starts[j], interleave(a, b, j, starts[j])));
  }
  const end = starts[starts.length - 1];
  return { starts, values: scratch.values.slice(0, end), weights: scratch.weights.slice(0, end) };
}

/** Writes feature j of both panes in order from `start`, and returns where it ends. */
function interleave(a: Pane, b: Pane, j: number, start: number): number {
  const { values, weights } = scratch;
  const aEnd = a.starts[j + 1] ?? 0;
  const bEnd = b.starts[j + 1] ?? 0;
  let i = aEnd && a.starts[j];
  let k = bEnd && b.starts[j];
  let end = start;
  while (i < aEnd || k < bEnd) {
    const fromA = k === bEnd || (i < aEnd && a.values[i] <= b.values[k]);
    const value = fromA ? a.values[i] : b.values[k];
    const weight = fromA ? a.weights[i++] : b.weights[k++];
    if (end > start && values[end - 1] === value) {
      weights[end - 1] += weight;
    } else {
      values[end] = value;
      weights[end++] = weight;
    }
  }
  return end;
}

function compress(start: number, end: number): number {
  if (start === end) return end;
  const { values, weights } = scratch;
  let total = 0;
  for (let i = start; i < end; i++) total += weights[i];
  const growth = Math.max(1.1, (total / 2 / EXACT_TAIL) ** (1 / MIDDLE_STEPS)) - 1;
  let last = start;
  let below = 0;
  for (let i = start + 1; i < end; i++) {
    const merged = weights[last] + weights[i];
    const depth = Math.min(below, total - below - merged);
    if (depth >= EXACT_TAIL && merged <= depth * growth) {
      values[last] += (values[i] - values[last]) * (weights[i] / merged);
      weights[last] = merged;
    } else {
      below += weights[last++];
      values[last] = values[i];
      weights[last] = weights[i];
    }
  }
  return last + 1;
}
