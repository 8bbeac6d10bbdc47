/** Past this many moves for each value, the buckets were too uneven, as they are when a tail is heavy. */
const MOST_MOVES = 16;
const BUCKETS_EACH = 2;

/**
 * The finite values in ascending order. They are dealt into buckets of equal width, which leaves little for an insertion
 * sort to do. For a few hundred readings that takes about half the time of the built-in sort.
 */
export function sortedFinite(sample: Float64Array, room: Float64Array = new Float64Array(sample.length)): Float64Array {
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < sample.length; i++) {
    const value = sample[i];
    if (!Number.isFinite(value)) continue;
    count++;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const buckets = BUCKETS_EACH * count;
  // A range of nothing, or one too wide for a double, gives NaN here, and so one bucket.
  const scale = (buckets - 1) / (most - least);
  const bucketOf = (value: number) => ((value - least) * scale) | 0;
  const next = new Array<number>(buckets + 1).fill(0);
  for (let i = 0; i < sample.length; i++) if (Number.isFinite(sample[i])) next[bucketOf(sample[i]) + 1]++;
  for (let bucket = 1; bucket < buckets; bucket++) next[bucket] += next[bucket - 1];
  const sorted = room.subarray(0, count);
  for (let i = 0; i < sample.length; i++)
    if (Number.isFinite(sample[i])) sorted[next[bucketOf(sample[i])]++] = sample[i];
  return finish(sorted);
}

function finish(values: Float64Array): Float64Array {
  let moves = 0;
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let place = i;
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
    moves += i - place;
    if (moves > MOST_MOVES * values.length) return values.sort();
  }
  return values;
}
