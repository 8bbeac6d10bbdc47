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

/** A position, drawn with a probability proportional to its weight. */
export function drawWeighted(random: Random, weights: ArrayLike<number>): number {
  let left = random.uniform() * sum(weights);
  let position = 0;
  while (position < weights.length - 1 && (left -= weights[position]) > 0) position++;
  return position;
}
