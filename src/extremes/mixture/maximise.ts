import { dot } from '../vectors.js';

/** Returns the value at `at`, and writes the derivatives to `gradient`. */
type Objective = (at: Float64Array, gradient: Float64Array) => number;

interface Position {
  at: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** A past step, and by how much the gradient fell along it. */
interface Move {
  step: Float64Array;
  fall: Float64Array;
  bend: number;
}

const MEMORY = 6;
const MAX_STEPS = 30;
const MAX_HALVINGS = 20;
/** The axes are logarithms, on which a longer step is a leap in the dark. */
const LONGEST_STEP = 2;
const SUFFICIENT_RISE = 1e-4;

/**
 * Climbs by L-BFGS until a step promises less than `tolerance`. The result is never lower than the start.
 * `curvatures` is a positive guess at the diagonal of the negated Hessian.
 */
export function maximise(objective: Objective, start: Float64Array, curvatures: Float64Array, tolerance: number) {
  let here = evaluate(objective, start);
  const moves: Move[] = [];
  for (let i = 0; i < MAX_STEPS; i++) {
    const direction = ascent(here.gradient, moves, curvatures);
    const next = dot(direction, here.gradient) > tolerance ? climb(objective, here, direction) : null;
    if (!next) break;
    const step = plus(next.at, -1, here.at);
    const fall = plus(here.gradient, -1, next.gradient);
    const bend = dot(step, fall);
    if (bend > 0) moves.unshift({ step, fall, bend });
    moves.splice(MEMORY);
    here = next;
  }
  return here.at;
}

function evaluate(objective: Objective, at: Float64Array): Position {
  const gradient = new Float64Array(at.length);
  return { at, gradient, value: objective(at, gradient) };
}

/** The two-loop recursion, over moves from the newest to the oldest. */
function ascent(gradient: Float64Array, [move, ...older]: readonly Move[], curvatures: Float64Array): Float64Array {
  if (!move) return gradient.map((slope, i) => slope / curvatures[i]);
  const along = dot(move.step, gradient) / move.bend;
  const direction = ascent(plus(gradient, -along, move.fall), older, curvatures);
  return plus(direction, along - dot(move.fall, direction) / move.bend, move.step);
}

/** Backtracks until the rise is a fair part of what the slope promised. */
function climb(objective: Objective, from: Position, direction: Float64Array): Position | null {
  const slope = dot(direction, from.gradient);
  let length = LONGEST_STEP / direction.reduce((longest, value) => Math.max(longest, Math.abs(value)), LONGEST_STEP);
  for (let i = 0; i < MAX_HALVINGS; i++, length /= 2) {
    const next = evaluate(objective, plus(from.at, length, direction));
    if (next.value >= from.value + SUFFICIENT_RISE * length * slope) return next;
  }
  return null;
}

function plus(a: Float64Array, times: number, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + times * b[i];
  return result;
}
