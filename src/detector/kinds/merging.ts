import { dot } from '../../extremes/vectors.js';
import { numbersFrom } from '../vectors.js';
import { ALIKE } from './matching.js';
import { strengthAt, type Signature } from './signature.js';
import type { Kind } from './shelf.js';

/**
 * A kind is founded on one anomaly, and shows what it really looks like only later. Each that has come to look like an
 * older one is taken into it. Returns the kinds that are left.
 * @param join Asked before each merger, which it may refuse.
 */
export function withoutTwins(kinds: readonly Kind[], join: (older: Kind, younger: Kind) => boolean): Kind[] {
  const kept: Kind[] = [];
  for (const kind of kinds.toSorted((a, b) => a.firstRun - b.firstRun)) {
    const older = kept.find(
      (other) => other.occurrences > 0 && cosine(other.signature, kind.signature) >= ALIKE && join(other, kind),
    );
    if (older) absorb(older, kind);
    else kept.push(kind);
  }
  return kinds.filter((kind) => kept.includes(kind));
}

function absorb(older: Kind, younger: Kind): void {
  older.count += younger.count;
  older.occurrences += younger.occurrences - Number(older.lastRun === younger.firstRun && younger.occurrences > 0);
  if (younger.lastEvent <= older.lastEvent) return;
  const { lastTime, lastEvent, lastRun } = younger;
  Object.assign(older, { lastTime, lastEvent, lastRun });
}

function cosine(a: Signature, b: Signature): number {
  const shared = numbersFrom(a.coordinates, (j) => strengthAt(b, j));
  return dot(a.strengths, shared) / Math.sqrt(dot(a.strengths, a.strengths) * dot(b.strengths, b.strengths));
}
