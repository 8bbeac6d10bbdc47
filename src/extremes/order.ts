const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/**
 * The positions of the finite values, smallest value first. It is a radix sort, because the built-in sort gives
 * positions only through a comparison function, which is several times slower.
 */
export function ascendingOrder(values: Float64Array): Uint32Array {
  const [low, high] = [new Int32Array(values.length), new Int32Array(values.length)];
  const positions = new Uint32Array(values.length);
  const bits = new DataView(new ArrayBuffer(8));
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    bits.setFloat64(0, values[i]);
    // A double's bits sort as an integer once the sign is flipped, and with it all the others if it was negative.
    const flip = bits.getInt32(0) >> 31;
    high[i] = bits.getInt32(0) ^ (flip | (1 << 31));
    low[i] = bits.getInt32(4) ^ flip;
    positions[count++] = i;
  }
  let [order, spare] = [positions.subarray(0, count), new Uint32Array(count)];
  for (const words of [low, high]) {
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      sortByDigit(order, spare, words, shift);
      [order, spare] = [spare, order];
    }
  }
  return order;
}

/** One stable counting sort. */
function sortByDigit(from: Uint32Array, to: Uint32Array, words: Int32Array, shift: number): void {
  const next = new Uint32Array(DIGIT_MASK + 2);
  for (let i = 0; i < from.length; i++) next[((words[from[i]] >>> shift) & DIGIT_MASK) + 1]++;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < from.length; i++) to[next[(words[from[i]] >>> shift) & DIGIT_MASK]++] = from[i];
}
