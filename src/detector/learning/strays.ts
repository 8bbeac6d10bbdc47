/** Finds the readings that do not belong with the rest of a sensor's first ones. NaN is a blank. */

/** Spikes fill at most this share of a history, and last at most this many events each. */
const MOST_SPIKES = 0.15;
const LONGEST_SPIKE = 2;
/** The logarithm of the ratio across a gap, times the readings beyond it. In an unbroken tail it is well under 1. */
const GAP = 3;
/** Readings are apart from the rest across a gap of this many times the range of the rest; and this many is no level at all. */
const APART = 2;
const ABSURDLY_APART = 50;
/** What comes in more runs than this is a state that the machine goes back to. */
const MOST_RUNS = 2;
/** The rest must be a sensor at work: at least so many readings, of which this share differ from the one before. */
const FEWEST_OTHERS = 3;
const LEAST_MOVES = 0.25;

/** A tail thins out gradually. Returns the places of brief readings that stand apart from it. */
export function spikesIn(column: readonly number[]): number[] {
  const readings = sorted(column);
  const centre = readings[readings.length >> 1];
  const distances = readings
    .map((reading) => Math.abs(reading - centre))
    .sort()
    .reverse();
  // A sensor that hardly moves has no tail for anything to stand apart from.
  if (!(distances[readings.length >> 1] > 0)) return [];
  let limit = Infinity;
  for (let beyond = 1; beyond <= MOST_SPIKES * readings.length; beyond++) {
    const [outer, inner] = [distances[beyond - 1], distances[beyond]];
    if (beyond * Math.log(outer / inner) > GAP && outer > 3 * distances[readings.length >> 2]) limit = inner;
  }
  const spikes: number[] = [];
  for (let start = 0, end = 0; start < column.length; start = ++end) {
    while (Math.abs(column[end] - centre) > limit) end++;
    if (end - start <= LONGEST_SPIKE) for (let i = start; i < end; i++) spikes.push(i);
  }
  return spikes;
}

/** The value, such as -999, that a sensor gave while it could not measure. Zero is where a stopped machine rests. */
export function sentinelIn(column: readonly number[]): number | undefined {
  const isSentinel = ({ values, runs, distance }: Cluster) =>
    values.length > LONGEST_SPIKE &&
    values[0] !== 0 &&
    values.every((value) => value === values[0]) &&
    (runs <= MOST_RUNS || distance > ABSURDLY_APART);
  return clustersApart(column).find(isSentinel)?.values[0];
}

interface Cluster {
  values: number[];
  runs: number;
  /** Its gap from the other readings, over their range. */
  distance: number;
}

/** Of the readings on either side of the widest gap, those that are apart from the others. */
function clustersApart(column: readonly number[]): Cluster[] {
  const readings = column.filter((reading) => !Number.isNaN(reading));
  const order = sorted(readings);
  let above = 1;
  for (let i = 2; i < order.length; i++) if (order[i] - order[i - 1] > order[above] - order[above - 1]) above = i;
  const boundary = (order[above - 1] + order[above]) / 2;
  return [-1, 1].flatMap((side) => {
    const range = side < 0 ? order.at(-1)! - order[above] : order[above - 1] - order[0];
    const distance = (order[above] - order[above - 1]) / range;
    if (!(distance > APART)) return [];
    const isIn = (reading: number) => side * (reading - boundary) > 0;
    const others = readings.filter((reading) => !isIn(reading));
    const moves = others.filter((reading, i) => i > 0 && reading !== others[i - 1]).length;
    if (others.length < FEWEST_OTHERS || moves < LEAST_MOVES * others.length) return [];
    const runs = readings.filter((reading, i) => isIn(reading) && !isIn(readings[i - 1])).length;
    return { values: readings.filter(isIn), runs, distance };
  });
}

/** Without the blanks, which sort last. */
function sorted(column: readonly number[]): Float64Array {
  const all = new Float64Array(column).sort();
  return all.subarray(0, all.findLastIndex((reading) => !Number.isNaN(reading)) + 1);
}
