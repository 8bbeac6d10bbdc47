/** How alike anomalies and incidents are, for the API, the dashboard and the reports. */
import type { Cluster, Contributor, Incident } from '../detector/messages.js';

const LEAST_LIKENESS = 0.2;

/** An anomaly at its time, or an incident at its opening. */
type Subject = Pick<Incident, 'key' | 'cluster' | 'contributors'> & { time: string | null };

/** The share of the blame that two anomalies or incidents put on the same sensors, in the same direction. */
export function sharedBlame(a: readonly Contributor[], b: readonly Contributor[]): number {
  const shareInB = ({ feature, direction }: Contributor) =>
    b.find((each) => each.feature === feature && each.direction === direction)?.share ?? 0;
  return a.reduce((shared, each) => shared + Math.min(each.share, shareInB(each)), 0);
}

const kindsOf = (cluster: Cluster | null) => (cluster ? [cluster, ...(cluster.alternatives ?? [])] : []);

function chanceOfOneKind(a: Cluster | null, b: Cluster | null): number {
  const chanceInB = (id: string) => kindsOf(b).find((kind) => kind.id === id)?.probability ?? 0;
  return kindsOf(a).reduce((chance, { id, probability }) => chance + probability * chanceInB(id), 0);
}

/** On the subject's own key it must be over, or it would be the very incident that the subject is part of. */
function isEarlier({ key, openedAt, closedAt }: Incident, { key: own, time }: Subject): boolean {
  if (time === null) return false;
  return key === own ? closedAt !== null && closedAt < time : openedAt !== null && openedAt <= time;
}

/**
 * The earlier incidents most like a subject, with a likeness from 0 to 1. The chance of being of one kind ties within
 * a kind and is zero for a new one, so it is averaged with the shared blame. Ties keep their order.
 */
export function earlierAlike<Candidate extends Incident>(
  subject: Subject,
  among: readonly Candidate[],
  count: number,
): { incident: Candidate; likeness: number }[] {
  const likenessOf = ({ cluster, contributors }: Incident) =>
    Math.min(1, (chanceOfOneKind(subject.cluster, cluster) + sharedBlame(subject.contributors, contributors)) / 2);
  return among
    .filter((incident) => isEarlier(incident, subject))
    .map((incident) => ({ incident, likeness: likenessOf(incident) }))
    .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
    .sort((a, b) => b.likeness - a.likeness)
    .slice(0, count);
}
