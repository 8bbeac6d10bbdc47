import { check, checkCount, checkFraction } from '../check.js';
import { isSubset, type Members } from '../groups.js';
import type { Random } from '../random.js';
import { indices } from '../table.js';

export interface FaceOptions {
  columns: number;
  count: number;
  /** A face has min(1 + Geometric(growth), 8) members, so a smaller value gives larger faces. By default 0.25. */
  growth?: number;
  /** The most members that two faces may have in common. */
  maxShared?: number;
}

const LARGEST_FACE = 8;
const ATTEMPTS_PER_FACE = 1000;

/** Random groups of 2 to 8 columns, none inside another, as in the CLEF and mixture papers. */
export function randomFaces(random: Random, { columns, count, growth = 0.25, maxShared }: FaceOptions): number[][] {
  checkCount('columns', columns, 2);
  checkCount('count', count, 0);
  checkCount('maxShared', maxShared, 0);
  checkFraction('growth', growth);
  const clash = (a: Members, b: Members): boolean =>
    isSubset(a, b) || isSubset(b, a) || a.filter((member) => b.includes(member)).length > (maxShared ?? Infinity);

  const faces: number[][] = [];
  for (let attempt = 0; faces.length < count; attempt++) {
    if (attempt > ATTEMPTS_PER_FACE * count) throw new RangeError(`${count} faces do not fit in ${columns} columns.`);
    let size = 2;
    while (size < LARGEST_FACE && random.uniform() > growth) size++;
    const face = random
      .shuffled(indices(columns))
      .slice(0, size)
      .sort((a, b) => a - b);
    if (!faces.some((other) => clash(face, other))) faces.push(face);
  }
  return faces;
}

export function checkFaces(faces: readonly Members[], columns: number): void {
  for (const face of faces) {
    const inRange = face.every((member) => Number.isInteger(member) && member >= 0 && member < columns);
    const valid = inRange && face.length > 0 && new Set(face).size === face.length;
    check(valid, `A face must list distinct columns from 0 to ${columns - 1}`, `[${face.join(', ')}]`);
  }
}
