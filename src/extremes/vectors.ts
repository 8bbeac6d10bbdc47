import type { Random } from './random.js';

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The position of the largest value, the first of equals; -1 if there is none. */
export function argMax(values: ArrayLike<number>): number {
  let best = values.length > 0 ? 0 : -1;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The positions of at most `count` values that reach `least`: the largest first, and the first of equals. */
export function largestOf(values: ArrayLike<number>, count: number, least = -Infinity): number[] {
  const positions: number[] = [];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value >= least) || (positions.length === count && value <= values[positions[count - 1]])) continue;
    let place = Math.min(positions.length, count - 1);
    for (; place > 0 && value > values[positions[place - 1]]; place--) positions[place] = positions[place - 1];
    positions[place] = i;
  }
  return positions;
}

/** The position of the first of some ascending values that is not below `value`. */
export function placeOf(values: ArrayLike<number>, value: number, from = 0, to = values.length): number {
  let place = from;
  for (let left = to - from; left > 0; left >>= 1) {
    // Arithmetic in place of a branch, which the processor would guess wrong every other time.
    place += ((left + 1) >> 1) & -+(values[place + (left >> 1)] < value);
  }
  return place;
}

/** A position, drawn with a probability proportional to its weight. */
export function drawWeighted(random: Random, weights: ArrayLike<number>): number {
  let left = random.uniform() * sum(weights);
  let position = 0;
  while (position < weights.length - 1 && (left -= weights[position]) > 0) position++;
  return position;
}
