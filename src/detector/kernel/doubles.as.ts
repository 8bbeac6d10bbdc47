/**
 * Readings need double precision until they are measured from a centre, or from each other. These work on one quad of
 * them, which is two pairs, and give lanes.
 */
import { abs, all, any, choose, Lanes, Mask, ONE, ZERO } from './lanes.as';
import { Doubles } from './tables.as';

/** Past this, a ratio grows only as its logarithm, which single precision can square. */
export const ABSURD = 1e9;
/** Lifts the least difference of two readings into single range: see gauges.ts. */
const MAGNIFIED = f64x2.splat(1e150);

/** `to` = `a` − `b`. */
export function subtract(to: Doubles, a: Doubles, b: Doubles, q: i32): void {
  to.setPairs(q, f64x2.sub(a.firstPair(q), b.firstPair(q)), f64x2.sub(a.secondPair(q), b.secondPair(q)));
}

/** Lanes that are positive, negative, 0 or NaN as the values are. Their sizes mean nothing. */
export function signs(values: Doubles, q: i32): Lanes {
  return narrowed(f64x2.mul(values.firstPair(q), MAGNIFIED), f64x2.mul(values.secondPair(q), MAGNIFIED));
}

export function differ(a: Doubles, b: Doubles, q: i32): bool {
  return any(f64x2.ne(a.firstPair(q), b.firstPair(q)) | f64x2.ne(a.secondPair(q), b.secondPair(q)));
}

export function ratio(a: Doubles, b: Doubles, q: i32): Lanes {
  return narrowed(f64x2.div(a.firstPair(q), b.firstPair(q)), f64x2.div(a.secondPair(q), b.secondPair(q)));
}

/** As `ratio`, but never far beyond `ABSURD`, and 0 where the mask fails. */
export function inUnits(mask: Mask, values: Doubles, units: Doubles, q: i32): Lanes {
  const first = f64x2.div(values.firstPair(q), units.firstPair(q));
  const second = f64x2.div(values.secondPair(q), units.secondPair(q));
  const plain = mask & narrowed(first, second);
  const absurd = abs(plain) > all(ABSURD);
  if (!any(absurd)) return plain;
  // The leading 32 bits of a double rise by 2^20 each time that it doubles.
  const leading = abs(i32x4.shuffle(first, second, 1, 3, 5, 7));
  const beyond = i32x4.sub(leading, i32x4.splat((reinterpret<i64>(ABSURD) >> 32) as i32));
  const tamed = all(ABSURD) * (ONE + f32x4.convert_i32x4_s(beyond) / all(2 ** 20));
  return choose(absurd, choose(plain < ZERO, -tamed, tamed), plain);
}

export function copyWhere(mask: Mask, from: Doubles, to: Doubles, q: i32): void {
  put(mask, from.firstPair(q), from.secondPair(q), to, q);
}

/** Takes `least` down to the values, where the mask holds and they are not NaN. */
export function lowerTo(mask: Mask, values: Doubles, least: Doubles, q: i32): void {
  const first = f64x2.pmin(least.firstPair(q), values.firstPair(q));
  put(mask, first, f64x2.pmin(least.secondPair(q), values.secondPair(q)), least, q);
}

export function raiseTo(mask: Mask, values: Doubles, most: Doubles, q: i32): void {
  const first = f64x2.pmax(most.firstPair(q), values.firstPair(q));
  put(mask, first, f64x2.pmax(most.secondPair(q), values.secondPair(q)), most, q);
}

/** `to` = the sizes of the values. */
export function sizes(to: Doubles, values: Doubles, q: i32): void {
  to.setPairs(q, f64x2.abs(values.firstPair(q)), f64x2.abs(values.secondPair(q)));
}

export function narrowed(first: v128, second: v128): Lanes {
  return i64x2.shuffle(f32x4.demote_f64x2_zero(first), f32x4.demote_f64x2_zero(second), 0, 2);
}

function put(mask: Mask, first: v128, second: v128, to: Doubles, q: i32): void {
  to.setPairs(
    q,
    choose(i32x4.shuffle(mask, mask, 0, 0, 1, 1), first, to.firstPair(q)),
    choose(i32x4.shuffle(mask, mask, 2, 2, 3, 3), second, to.secondPair(q)),
  );
}
