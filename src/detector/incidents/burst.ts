/** The figures of a burst of anomalies, as its events come. */
import type { Incident, LearningReason, Result } from '../messages.js';
import type { Burst } from './stored.js';

/** Another kind is news after this many anomalies at the latest, since it may be handled differently. */
const LATEST_RENAMING = 60;

export const noFigures = (): Burst['figures'] => ({ events: 0, peakScore: null, cluster: null, contributors: [] });

export function startBurst(firstEventId: string, start: number | null): Burst {
  return {
    firstEventId,
    start,
    lastTroubled: start,
    troubledFor: 0,
    calmEvents: 0,
    sinceAnomaly: 0,
    accepted: false,
    figures: noFigures(),
  };
}

/** Calm events do not count towards a burst's duration: two spikes a minute apart are not a minute of trouble. */
export function advance(burst: Burst, calm: boolean, time: number | null): void {
  if (calm) {
    burst.calmEvents++;
    return;
  }
  if (burst.calmEvents === 0 && time !== null) burst.troubledFor += Math.max(0, time - (burst.lastTroubled ?? time));
  burst.calmEvents = 0;
  burst.lastTroubled = time;
}

export function count(burst: Burst, { cluster, contributors }: Result, score: number, learning?: LearningReason): void {
  const { figures } = burst;
  figures.events++;
  // A stray anomaly as a fault dies down must not rename it.
  if (cluster?.id === figures.cluster?.id || 2 * score > (figures.peakScore ?? 0)) figures.cluster = cluster;
  if (score > (figures.peakScore ?? -Infinity)) [figures.peakScore, figures.contributors] = [score, contributors];
  if (learning) figures.learning = learning;
}

/** Whether an anomaly lies wholly in other sensors than the burst's trouble, which is then over. */
export function isOtherTrouble({ figures }: Burst, { cluster, contributors }: Result): boolean {
  const former = new Set([...(figures.cluster?.features ?? []), figures.contributors.at(0)?.feature]);
  const blamed = [...(cluster?.features ?? []), ...contributors.map(({ feature }) => feature)];
  return !blamed.some((name) => former.has(name));
}

/** While the kind stays, a figure has to multiply, so messages grow only with the logarithm of an incident's size. */
export function isNews({ figures }: Burst, last: Incident): boolean {
  const muchWorse = (figures.peakScore ?? 0) >= 2 * (last.peakScore ?? 0);
  const otherKind = figures.cluster?.id !== last.cluster?.id;
  const due = otherKind ? Math.min(2 * last.events, last.events + LATEST_RENAMING) : 10 * last.events;
  return muchWorse || figures.events >= due;
}
