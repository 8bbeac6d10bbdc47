import { isSubset, MIN_COUNT, tally } from '../../extremes/groups.js';
import { estimateSupport, type SupportMethod } from '../../extremes/support.js';
import { tableFromRows } from '../../extremes/table.js';
import { columnsOf, sameFace, type Face } from './coordinates.js';
import { IN_FACE } from './profile.js';
import type { Kind } from './shelf.js';

type Proposal = Pick<Kind, 'face' | 'episodes'>;

/** The radius of the estimators' rows. Any value far above the number of episodes gives the same groups. */
const LARGE = 1e4;
const EVERY_FACE = { epsilon: 0.5, massThreshold: 0, minCount: MIN_COUNT };

/** The kinds that the support estimator bears out: one of its groups is most of the face, in several episodes. */
export function recurringKinds<K extends Proposal>(estimator: SupportMethod, kinds: readonly K[]): K[] {
  const groups = recurringGroups(estimator, kinds.flatMap(blamedIn));
  return kinds.filter((kind) => {
    const recurs = (group: Face) => blamedIn(kind).filter((face) => isSubset(group, face)).length >= MIN_COUNT;
    return groups.some((group) => 2 * group.length >= kind.face.length && recurs(group));
  });
}

/** The sensors that each episode did blame. */
function blamedIn({ face, episodes }: Proposal): Face[] {
  return episodes.map((strengths) => face.filter((_, i) => strengths[i] >= IN_FACE / 2));
}

/** An estimator may report only its largest or heaviest groups, so it is asked again about the episodes left over. */
function recurringGroups(estimator: SupportMethod, seen: Face[]): Face[] {
  // As in the mixture's paper, single sensors are counted apart: CLEF has no groups of one.
  const singles = tally(seen.filter((face) => face.length === 1));
  const found = singles.filter(({ count }) => count >= MIN_COUNT).map(({ members }) => members);
  let left = seen.filter((face) => face.length > 1);
  while (left.length >= MIN_COUNT) {
    const groups = estimateGroups(estimator, left);
    found.push(...groups);
    const rest = left.filter((face) => !groups.some((group) => sameFace(face, group)));
    left = rest.length < left.length ? rest : [];
  }
  return found;
}

function estimateGroups(estimator: SupportMethod, faces: readonly Face[]): Face[] {
  const columns = columnsOf(faces);
  const pareto = tableFromRows(faces.map((face) => columns.map((j) => (face.includes(j) ? LARGE : 1))));
  const { groups } = estimateSupport(estimator, { pareto, n: LARGE }, EVERY_FACE);
  return groups.filter(({ count }) => count >= MIN_COUNT).map(({ members }) => members.map((i) => columns[i]));
}
