import type { Result } from '../../detector/messages.js';
import { nearestNeighbours } from '../../extremes/similarity/graph.js';
import { sum } from '../../extremes/vectors.js';
import type { Membership } from '../../server/reports/types.js';
import { moment } from '../format.js';
import { membershipTable } from '../graph/scene.js';

const LEAST_LIKENESS = 0.2;

export const membershipOf = ({ key, time, cluster }: Result): Membership => ({
  label: `${key} at ${moment(time)}`,
  kinds: cluster ? [cluster, ...(cluster.alternatives ?? [])] : [],
});

/** The share of the blame that two anomalies put on the same sensors, in the same direction. */
function sharedBlame(a: Result, b: Result): number {
  const shareIn = (other: Result, feature: string, direction: string) =>
    other.contributors.find((each) => each.feature === feature && each.direction === direction)?.share ?? 0;
  return sum(a.contributors.map(({ feature, direction, share }) => Math.min(share, shareIn(b, feature, direction))));
}

/**
 * The anomalies most like one, with a likeness from 0 to 1. The chance of being of one kind ties within a kind and is
 * zero for a new one, so it is averaged with the shared blame. Each key's best match is taken before any second best,
 * or the list would hold only the events just before this one.
 */
export function mostAlike(anomaly: Result, among: Result[], count: number): { other: Result; likeness: number }[] {
  const others = among.filter(({ id }) => id !== anomaly.id);
  const { table } = membershipTable([...others, anomaly].map(membershipOf));
  const sameKind = new Map(
    nearestNeighbours(table, others.length, Infinity).map((each) => [each.row, each.similarity]),
  );
  const ranked = others
    .map((other, row) => ({ other, likeness: ((sameKind.get(row) ?? 0) + sharedBlame(anomaly, other)) / 2 }))
    .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
    .sort((a, b) => b.likeness - a.likeness);
  const bestOfKey = ranked.filter((match) => match === ranked.find(({ other }) => other.key === match.other.key));
  return [...new Set([...bestOfKey, ...ranked])].slice(0, count).sort((a, b) => b.likeness - a.likeness);
}
