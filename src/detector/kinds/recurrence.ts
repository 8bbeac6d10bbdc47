import { isSubset, MIN_COUNT, tally } from '../../extremes/groups.js';
import { estimateSupport, type SupportMethod } from '../../extremes/support.js';
import { tableFromRows } from '../../extremes/table.js';
import { columnsOf, type Face } from './coordinates.js';
import { faceOf, IN_FACE, strengthAt, type Signature } from './signature.js';
import type { Kind } from './shelf.js';

type Proposal = Pick<Kind, 'face' | 'episodes'>;

/** The estimators' threshold on the Pareto scale. It only has to be far above the number of episodes. */
const THRESHOLD = 1e4;
/** Sensors with this much of the largest blame count alike, or the first would take the whole angle. */
const FULL_STRENGTH = 0.5;

/** Blame is a logarithm of rank. This undoes that, with the threshold at the strength that puts a sensor in a face. */
const onParetoScale = (strength: number): number => THRESHOLD ** (Math.min(strength, FULL_STRENGTH) / IN_FACE);

/** A kind is of interest however few of the anomalies it has. */
const EVERY_FACE = { massThreshold: 0, minCount: MIN_COUNT };

/** The kinds that the support estimator bears out: one of its groups is most of the face, in several episodes. */
export function recurringKinds<K extends Proposal>(estimator: SupportMethod, kinds: readonly K[]): K[] {
  const groups = recurringGroups(
    estimator,
    kinds.flatMap(({ episodes }) => episodes),
  );
  return kinds.filter(({ face, episodes }) =>
    groups.some(
      (group) =>
        2 * group.filter((j) => face.includes(j)).length >= face.length &&
        episodes.filter((episode) => shows(episode, group)).length >= MIN_COUNT,
    ),
  );
}

const shows = ({ coordinates }: Signature, group: Face): boolean => isSubset(group, coordinates);

/** An estimator may report only its largest or heaviest groups, so it is asked again about the episodes left over. */
function recurringGroups(estimator: SupportMethod, episodes: readonly Signature[]): Face[] {
  // As in the mixture's paper, single sensors are counted apart: CLEF has no groups of one.
  const singles = tally(episodes.map((episode) => faceOf(episode)).filter(({ length }) => length === 1));
  const found = singles.filter(({ count }) => count >= MIN_COUNT).map(({ members }) => members);
  let left = episodes.filter((episode) => faceOf(episode).length > 1);
  while (left.length >= MIN_COUNT) {
    const groups = estimateGroups(estimator, left);
    found.push(...groups);
    const rest = left.filter((episode) => !groups.some((group) => isSubset(group, faceOf(episode))));
    left = rest.length < left.length ? rest : [];
  }
  return found;
}

function estimateGroups(estimator: SupportMethod, episodes: readonly Signature[]): Face[] {
  const columns = columnsOf(episodes.map(({ coordinates }) => coordinates));
  const pareto = tableFromRows(episodes.map((episode) => columns.map((j) => onParetoScale(strengthAt(episode, j)))));
  const { groups } = estimateSupport(estimator, { pareto, n: THRESHOLD }, EVERY_FACE);
  return groups.filter(({ count }) => count >= MIN_COUNT).map(({ members }) => members.map((i) => columns[i]));
}
