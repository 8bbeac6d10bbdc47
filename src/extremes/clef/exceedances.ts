import type { Members } from '../groups.js';
import type { Tail } from '../sample.js';

/** A bit for each row, and a list of the words that are not zero: tails are sparse, so most can be skipped. */
interface RowSet {
  words: Int32Array;
  occupied: number[];
}

/** How far into each member's tail to look, as a number of its largest values. */
export type Depths = number | ((member: number) => number);

/** Counts the rows in which several columns are large at once. */
export class Exceedances {
  readonly #columnsByDepth = new Map<number, RowSet[]>();

  constructor(readonly tail: Tail) {}

  /** The rows in which every member is large. */
  count(members: Members, depths: Depths): number {
    let count = 0;
    this.#intersect(members, depths, (bits) => (count += popCount(bits)));
    return count;
  }

  /** The rows in which all members, or all but one, are large. */
  countNearly(members: Members, depths: Depths): number {
    const sets = this.#sets(members, depths);
    const [first, second] = sets;
    let count = 0;
    // Such a row has at least one of any two members.
    for (const word of first.occupied) count += popCount(allButOne(sets, word));
    for (const word of second.occupied) if (first.words[word] === 0) count += popCount(allButOne(sets, word));
    return count;
  }

  /** The rows that `count` counts. */
  rows(members: Members, depths: Depths): number[] {
    const rows: number[] = [];
    this.#intersect(members, depths, (bits, word) => {
      for (let rest = bits; rest !== 0; rest &= rest - 1) rows.push(32 * word + 31 - Math.clz32(rest & -rest));
    });
    return rows;
  }

  #intersect(members: Members, depths: Depths, visit: (bits: number, word: number) => void): void {
    const sets = this.#sets(members, depths);
    for (const word of sets[0].occupied) {
      let bits = -1;
      for (let i = 0; i < sets.length && bits !== 0; i++) bits &= sets[i].words[word];
      if (bits !== 0) visit(bits, word);
    }
  }

  #sets(members: Members, depths: Depths): RowSet[] {
    return members.map((member) => this.#columns(typeof depths === 'number' ? depths : depths(member))[member]);
  }

  #columns(depth: number): RowSet[] {
    let columns = this.#columnsByDepth.get(depth);
    if (!columns) this.#columnsByDepth.set(depth, (columns = markLarge(this.tail, depth)));
    return columns;
  }
}

function markLarge(tail: Tail, depth: number): RowSet[] {
  const { rows, columns, values } = tail.pareto;
  const threshold = tail.threshold(depth);
  const sets = Array.from({ length: columns }, (): RowSet => ({
    words: new Int32Array((rows + 31) >>> 5),
    occupied: [],
  }));
  for (let i = 0; i < rows; i++) {
    if (tail.radii[i] < threshold) continue;
    for (let j = 0; j < columns; j++) {
      if (!(values[i * columns + j] >= threshold)) continue;
      const { words, occupied } = sets[j];
      if (words[i >>> 5] === 0) occupied.push(i >>> 5);
      words[i >>> 5] |= 1 << (i & 31);
    }
  }
  return sets;
}

function allButOne(sets: readonly RowSet[], word: number): number {
  let all = -1;
  let nearly = -1;
  for (let i = 0; i < sets.length && nearly !== 0; i++) {
    const bits = sets[i].words[word];
    nearly = (nearly & bits) | all;
    all &= bits;
  }
  return nearly;
}

function popCount(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
