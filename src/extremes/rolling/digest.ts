import { sortedFinite } from './sort.js';

/**
 * A summary of a sample, in the manner of Dunning's t-digest: exact in both tails, and coarser towards the middle.
 * It has about 200 points, however large the sample. Digests are plain data, and are never changed.
 */
export interface Digest {
  /** Distinct, in ascending order. Each is a value of the sample, or the mean of some neighbours. */
  readonly values: Float64Array;
  /** How many values of the sample each point and those before it stand for. */
  readonly counts: Uint16Array | Uint32Array;
}

export const EMPTY_DIGEST: Digest = { values: new Float64Array(0), counts: new Uint16Array(0) };

/** This many values at each end are kept as they are. */
const EXACT_RANKS = 32;
/** Further in, a point stands for at most this part of the values beyond it, and this part of all. */
const PART_OF_TAIL = 1 / 6;
const PART_OF_ALL = 1 / 48;

export const sizeOf = ({ counts }: Digest): number => (counts.length > 0 ? counts[counts.length - 1] : 0);

/** How many values of the sample the points before `place` stand for. */
export const countBefore = ({ counts }: Digest, place: number): number => (place > 0 ? counts[place - 1] : 0);

const pointAt = ({ values }: Digest, place: number): number => (place < values.length ? values[place] : Infinity);

/** The place of the first of some ascending values that is not below `value`. */
export function placeOf(values: ArrayLike<number>, value: number): number {
  let place = 0;
  for (let left = values.length; left > 0; left >>= 1) {
    // Arithmetic in place of a branch, which the processor would guess wrong every other time.
    place += ((left + 1) >> 1) & -+(values[place + (left >> 1)] < value);
  }
  return place;
}

export const countBelow = (digest: Digest, value: number): number => countBefore(digest, placeOf(digest.values, value));

/** @param place That of the value, if it is known. */
export function countAbove(digest: Digest, value: number, place = placeOf(digest.values, value)): number {
  const isTied = place < digest.values.length && digest.values[place] === value;
  return sizeOf(digest) - countBefore(digest, isTied ? place + 1 : place);
}

/** Of a sample, together with an earlier one. Values that are not finite are left out. */
export function digestOf(sample: Float64Array, earlier = EMPTY_DIGEST): Digest {
  const values = sortedFinite(sample);
  const counts = new Uint32Array(values.length);
  let points = 0;
  for (let i = 0; i < values.length; i++) {
    if (i + 1 < values.length && values[i] === values[i + 1]) continue;
    values[points] = values[i];
    counts[points++] = i + 1;
  }
  return merged({ values: values.subarray(0, points), counts: counts.subarray(0, points) }, earlier);
}

/** The digest of two samples together. Equal values always stay in one point, so ties keep their ranks. */
export function merged(a: Digest, b: Digest): Digest {
  const size = sizeOf(a) + sizeOf(b);
  const { values, counts } = draftFor(a.values.length + b.values.length);
  let [i, j, fromA, fromB, last, before, count] = [0, 0, 0, 0, -1, 0, 0];
  while (count < size) {
    const x = pointAt(a, i);
    const y = pointAt(b, j);
    const value = x < y ? x : y;
    if (x <= y) fromA = a.counts[i++];
    if (y <= x) fromB = b.counts[j++];
    const next = fromA + fromB;
    if (last >= 0 && hasRoom(next - before, Math.min(before, size - next), size)) {
      values[last] += (value - values[last]) * ((next - count) / (next - before));
    } else {
      before = count;
      values[++last] = value;
    }
    counts[last] = count = next;
  }
  const Counts = size < 2 ** 16 ? Uint16Array : Uint32Array;
  return { values: values.slice(0, last + 1), counts: new Counts(counts.subarray(0, last + 1)) };
}

let draft = EMPTY_DIGEST;

/** Room to build a digest in, whose size is not known beforehand. */
function draftFor(points: number): Digest {
  if (draft.values.length < points) draft = { values: new Float64Array(points), counts: new Uint32Array(points) };
  return draft;
}

/** Whether one point may stand for `count` values, with so many beyond it in its nearer tail. */
const hasRoom = (count: number, beyond: number, size: number): boolean =>
  beyond >= EXACT_RANKS && count <= PART_OF_TAIL * beyond && count <= PART_OF_ALL * size;

/** The value of this rank, from 1 for the smallest. NaN for an empty sample. */
export function valueAt({ values, counts }: Digest, rank: number): number {
  return values[Math.min(values.length - 1, placeOf(counts, rank))] ?? NaN;
}

export const quantileOf = (digest: Digest, share: number): number => valueAt(digest, share * sizeOf(digest));

/** The largest difference between the shares of two samples that lie below one value (Kolmogorov's distance). */
export function distanceBetween(a: Digest, b: Digest): number {
  let [i, j, distance] = [0, 0, 0];
  while (i < a.values.length || j < b.values.length) {
    distance = Math.max(distance, Math.abs(countBefore(a, i) / sizeOf(a) - countBefore(b, j) / sizeOf(b)));
    const [x, y] = [pointAt(a, i), pointAt(b, j)];
    if (x <= y) i++;
    if (y <= x) j++;
  }
  return distance;
}

export const digestBytes = ({ values, counts }: Digest): number => 450 + values.byteLength + counts.byteLength;
