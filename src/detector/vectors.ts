/** The signs tell V8 that a bound is a number. With an exported constant as a bound, it would box every result. */
export const clamp = (value: number, low: number, high: number): number =>
  value < low ? +low : value > high ? +high : value;

/** A copy with room for `length` values; the new places hold `fill`. */
export function lengthened(values: Float64Array, length: number, fill = 0): Float64Array {
  const longer = new Float64Array(length).fill(fill, values.length);
  longer.set(values);
  return longer;
}

export function scaleAll(values: Float64Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}
