import { placeOf } from '../vectors.js';
import { sortedFinite } from './sort.js';

export interface DigestPoints {
  /** Distinct, in ascending order. Each is a value of the sample, or the mean of some neighbours. */
  readonly values: Float64Array;
  /** How many values of the sample each point and those before it stand for. */
  readonly counts: Uint16Array | Uint32Array;
}

/**
 * A summary of a sample, in the manner of Dunning's t-digest: exact in both tails, and coarser towards the middle.
 * It has at most about 200 points, however large the sample. Digests are plain data, and are never changed.
 */
export interface Digest extends DigestPoints {
  /** Its own points are at these places, since it may share the arrays with other digests. */
  readonly from: number;
  readonly to: number;
}

/** This many values at each end are kept as they are. */
const EXACT_RANKS = 32;
/** Further in, a point stands for at most this part of the values beyond it, and this part of all. */
const PART_OF_TAIL = 1 / 6;
const PART_OF_ALL = 1 / 48;
/** Past this size the first of those parts grows instead of the number of points. */
const LARGE_SAMPLE = 2 ** 15;

export const fromPoints = ({ values, counts }: DigestPoints): Digest => ({
  values,
  counts,
  from: 0,
  to: values.length,
});

/** Views, not copies. */
export const pointsOf = ({ values, counts, from, to }: Digest): DigestPoints => ({
  values: values.subarray(from, to),
  counts: counts.subarray(from, to),
});

export const EMPTY_DIGEST = fromPoints({ values: new Float64Array(0), counts: new Uint16Array(0) });

/** How many values of the sample the points before `place` stand for. */
export const countBefore = ({ counts, from }: Digest, place: number): number => (place > from ? counts[place - 1] : 0);

export const sizeOf = (digest: Digest): number => countBefore(digest, digest.to);

const pointAt = ({ values, to }: Digest, place: number): number => (place < to ? values[place] : Infinity);

/** The place of the first point that is not below `value`. */
export const placeIn = ({ values, from, to }: Digest, value: number): number => placeOf(values, value, from, to);

export const countBelow = (digest: Digest, value: number): number => countBefore(digest, placeIn(digest, value));

/** @param place That of the value, if it is known. */
export function countAbove(digest: Digest, value: number, place = placeIn(digest, value)): number {
  const isTied = place < digest.to && digest.values[place] === value;
  return sizeOf(digest) - countBefore(digest, isTied ? place + 1 : place);
}

/** Of a sample, together with an earlier one. Values that are not finite are left out. */
export const digestOf = (sample: Float64Array, earlier = EMPTY_DIGEST): Digest => merged(pointsIn(sample), earlier);

/** `digestOf` for many samples of at most `longest` values, packed. `sampleOf` may return one array each time. */
export function digestsOf(
  count: number,
  longest: number,
  sampleOf: (j: number) => Float64Array,
  earlier: readonly Digest[],
): Digest[] {
  const { values, counts } = batchRoom(earlier.reduce((total, digest) => total + lengthOf(digest), count * longest));
  let to = 0;
  const digests = Array.from({ length: count }, (_, j) => {
    const digest = copied(drafted(pointsIn(sampleOf(j)), earlier[j] ?? EMPTY_DIGEST), { values, counts }, to);
    to = digest.to;
    return digest;
  });
  return packDigests(digests);
}

/** One point for each distinct value, which the next call overwrites. */
function pointsIn(sample: Float64Array): Digest {
  const { values: room, counts } = sampleRoom(sample.length);
  const values = sortedFinite(sample, room);
  let points = 0;
  for (let i = 0; i < values.length; i++) {
    if (i + 1 < values.length && values[i] === values[i + 1]) continue;
    values[points] = values[i];
    counts[points++] = i + 1;
  }
  return { values, counts, from: 0, to: points };
}

export const merged = (a: Digest, b: Digest): Digest => packDigests([drafted(a, b)])[0];

/**
 * The digest of two samples together, which the next call overwrites. Equal values always stay in one point, so ties
 * keep their ranks.
 */
function drafted(a: Digest, b: Digest): Digest {
  const size = sizeOf(a) + sizeOf(b);
  const partOfTail = partOfTailFor(size);
  const { values, counts } = draftRoom(lengthOf(a) + lengthOf(b));
  let last = -1;
  for (let i = a.from, j = b.from, before = 0, count = 0; count < size;) {
    const x = pointAt(a, i);
    const y = pointAt(b, j);
    const value = x < y ? x : y;
    if (x <= y) i++;
    if (y <= x) j++;
    const next = countBefore(a, i) + countBefore(b, j);
    const beyond = Math.min(before, size - next);
    if (beyond >= EXACT_RANKS && next - before <= Math.min(partOfTail * beyond, PART_OF_ALL * size)) {
      values[last] += (value - values[last]) * ((next - count) / (next - before));
    } else {
      before = count;
      values[++last] = value;
    }
    counts[last] = count = next;
  }
  return { values, counts, from: 0, to: last + 1 };
}

/** The same digests in one pair of arrays. A pair for each would add a quarter to their memory. */
export function packDigests(digests: readonly Digest[]): Digest[] {
  const length = digests.reduce((total, digest) => total + lengthOf(digest), 0);
  const room = roomFor(length, Math.max(0, ...digests.map(sizeOf)));
  let to = 0;
  return digests.map((digest) => copied(digest, room, (to += lengthOf(digest)) - lengthOf(digest)));
}

function copied(digest: Digest, { values, counts }: DigestPoints, from: number): Digest {
  const points = pointsOf(digest);
  values.set(points.values, from);
  counts.set(points.counts, from);
  return { values, counts, from, to: from + lengthOf(digest) };
}

/** The value of this rank, from 1 for the smallest. NaN for an empty sample. */
export function valueAt({ values, counts, from, to }: Digest, rank: number): number {
  return from < to ? values[Math.min(to - 1, placeOf(counts, rank, from, to))] : NaN;
}

export const quantileOf = (digest: Digest, share: number): number => valueAt(digest, share * sizeOf(digest));

/** The largest difference between the shares of two samples that lie below one value (Kolmogorov's distance). */
export function distanceBetween(a: Digest, b: Digest): number {
  let distance = 0;
  for (let i = a.from, j = b.from; i < a.to || j < b.to;) {
    distance = Math.max(distance, Math.abs(countBefore(a, i) / sizeOf(a) - countBefore(b, j) / sizeOf(b)));
    const [x, y] = [pointAt(a, i), pointAt(b, j)];
    if (x <= y) i++;
    if (y <= x) j++;
  }
  return distance;
}

/** Of one that is packed. */
export const digestBytes = (digest: Digest): number => 80 + lengthOf(digest) * (8 + digest.counts.BYTES_PER_ELEMENT);

const lengthOf = ({ from, to }: Digest): number => to - from;

/** The points of a tail grow geometrically, from the exact ranks up to where `PART_OF_ALL` takes over. */
function partOfTailFor(size: number): number {
  const reach = (values: number) => Math.log((values * PART_OF_ALL) / PART_OF_TAIL / EXACT_RANKS);
  return size <= LARGE_SAMPLE ? PART_OF_TAIL : (1 + PART_OF_TAIL) ** (reach(size) / reach(LARGE_SAMPLE)) - 1;
}

function roomFor(points: number, largestCount: number): DigestPoints {
  const Counts = largestCount < 2 ** 16 ? Uint16Array : Uint32Array;
  return { values: new Float64Array(points), counts: new Counts(points) };
}

/** Room that is used again and again, since a typed array costs more to make than a small digest does to fill. */
function reusedRoom(): (points: number) => DigestPoints {
  let room = roomFor(0, Infinity);
  return (points) => (room.values.length < points ? (room = roomFor(points, Infinity)) : room);
}

const sampleRoom = reusedRoom();
const draftRoom = reusedRoom();
const batchRoom = reusedRoom();
