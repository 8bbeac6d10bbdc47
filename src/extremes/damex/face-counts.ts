import type { CountedGroup, Members } from '../groups.js';

/**
 * How often each face was seen, for a model that is kept and asked often: a face takes a few bytes, and is found by
 * bisection. It is plain data, and is never changed.
 */
export interface FaceCounts {
  /** Each face as a set of bits, in rows of one length and in ascending order. */
  readonly bits: Uint32Array;
  readonly counts: Uint32Array;
}

export function packFaces(faces: readonly CountedGroup[]): FaceCounts {
  const words = faces.reduce((most, { members }) => Math.max(most, wordsFor(members)), 0);
  const rows = faces.map(({ members, count }) => ({ bits: bitsOf(members, words), count }));
  rows.sort((a, b) => compare(a.bits, b.bits, 0));
  const bits = new Uint32Array(rows.length * words);
  rows.forEach((row, i) => bits.set(row.bits, i * words));
  return { bits, counts: Uint32Array.from(rows, ({ count }) => count) };
}

/** 0 for a face that was not seen. */
export function countOf({ bits, counts }: FaceCounts, face: Members): number {
  const words = bits.length / counts.length;
  if (counts.length === 0 || wordsFor(face) > words) return 0;
  const wanted = bitsOf(face, words);
  let [low, high] = [0, counts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const order = compare(wanted, bits, middle * words);
    if (order === 0) return counts[middle];
    if (order > 0) low = middle + 1;
    else high = middle;
  }
  return 0;
}

const wordsFor = (members: Members): number => ((members.at(-1) ?? 0) >> 5) + 1;

function bitsOf(members: Members, words: number): number[] {
  const bits = new Array<number>(words).fill(0);
  for (const member of members) bits[member >> 5] |= 1 << (member & 31);
  return bits;
}

/** A face against the row that starts at `from`. */
function compare(face: readonly number[], rows: ArrayLike<number>, from: number): number {
  for (let word = 0; word < face.length; word++) {
    const order = (face[word] >>> 0) - (rows[from + word] >>> 0);
    if (order !== 0) return order;
  }
  return 0;
}
