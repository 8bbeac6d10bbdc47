import { isSubset, MIN_COUNT, totalCount, type CountedGroup, type Members } from '../groups.js';
import { surprisingCount } from '../probability.js';

/** The chance of keeping any face that coincidence made. */
const SIGNIFICANCE = 0.05;

/** The paper's threshold: drops the faces lighter than `share` (its p) of the mean. */
export function dropLight(faces: readonly CountedGroup[], share: number): CountedGroup[] {
  const least = (share * totalCount(faces)) / faces.length;
  return faces.filter(({ count }) => count >= least);
}

/**
 * Drops the faces that coincidence explains: a row of a smaller face in which the other members happened to be large.
 * Unlike a threshold on mass, this keeps a rare face of its own and drops a common face's frequent echoes.
 *
 * Tails are homogeneous, so features that are large in c extreme rows are large in a share c / (epsilon·n) of all rows.
 */
export function dropCoincidences(faces: readonly CountedGroup[], epsilon: number, n: number): CountedGroup[] {
  const containing = indexBy(faces, (members) => members);
  const startingWith = indexBy(faces, (members) => members.slice(0, 1));
  const chanceOfLarge = (members: Members): number =>
    Math.min(1, totalCount(containing[members[0]].filter((face) => isSubset(members, face.members))) / (epsilon * n));

  return faces.filter(({ members, count }) => {
    if (count < MIN_COUNT) return false;
    let expected = 0;
    for (const smaller of members.flatMap((member) => startingWith[member] ?? [])) {
      if (smaller.members.length >= members.length || !isSubset(smaller.members, members)) continue;
      expected += smaller.count * chanceOfLarge(members.filter((member) => !smaller.members.includes(member)));
    }
    return expected === 0 || count >= surprisingCount(expected, SIGNIFICANCE / faces.length);
  });
}

function indexBy(faces: readonly CountedGroup[], columnsOf: (members: Members) => Members): CountedGroup[][] {
  const index: CountedGroup[][] = [];
  for (const face of faces) for (const column of columnsOf(face.members)) (index[column] ??= []).push(face);
  return index;
}
