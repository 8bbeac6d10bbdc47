import { argMax } from '../../extremes/vectors.js';
import { sameFace, type Face } from './coordinates.js';
import { signatureBytes, type Signature } from './signature.js';

export interface Kind {
  /** What its id is made from. */
  readonly face: Face;
  /** What its anomalies look like. It is fixed once the kind is known, so that an id cannot drift from its meaning. */
  signature: Signature;
  known: boolean;
  /** The number of the run of anomalies in which it was first seen. */
  firstRun: number;
  /** The mean evidence of each of its latest occurrences, oldest first. */
  episodes: Signature[];
  occurrences: number;
  /** Anomalies labelled with it: in all, and in its latest occurrence. */
  count: number;
  latestCount: number;
  /** When it was last seen: the time, the number of the event, and the number of the run of anomalies. */
  lastTime: number | null;
  lastEvent: number;
  lastRun: number;
}

export const EPISODES_PER_KIND = 3;
/** One record says less of its kind than the many events of an occurrence do. */
export const RECORDS_PER_KIND = 8;

export function newKind(face: Face, signature: Signature, run: number): Kind {
  return {
    face,
    signature,
    known: false,
    firstRun: run,
    episodes: [],
    occurrences: 0,
    count: 0,
    latestCount: 0,
    lastTime: null,
    lastEvent: 0,
    lastRun: run,
  };
}

export const findKind = (kinds: readonly Kind[], face: Face): Kind | undefined =>
  kinds.find((kind) => sameFace(kind.face, face));

/** How many known kinds a model keeps. With the unknown ones, it keeps half as many again. */
export const capacityFor = (coordinates: number): number => Math.min(40, Math.max(14, 6 + coordinates / 2));

/** Forgets what does not fit. Unknown kinds never push a known one out, and always have room to recur in. */
export function trimmed(kinds: readonly Kind[], capacity: number, run: number, spared?: Kind): Kind[] {
  const known = kinds.filter((kind) => kind.known);
  const unknown = kinds.filter((kind) => !kind.known);
  while (known.length > capacity) known.splice(leastMissed(known, run, spared), 1);
  while (known.length + unknown.length > 1.5 * capacity) unknown.splice(leastMissed(unknown, run, spared), 1);
  return [...known, ...unknown];
}

/** Lone false alarms and old kinds go first. A fault that wanders through many kinds gives up its own. */
function leastMissed(kinds: readonly Kind[], run: number, spared?: Kind): number {
  const crowding = kinds.filter(({ lastRun }) => lastRun === run).length > kinds.length / 3;
  const dispensability = kinds.map((kind) => {
    if (kind === spared || (crowding && kind.lastRun !== run)) return -1;
    return ((1 + run - kind.lastRun) * (1 + kind.occurrences)) / (1 + kind.count);
  });
  return argMax(dispensability);
}

export function kindBytes({ face, signature, episodes }: Kind): number {
  const episodeBytes = (one: Signature) => (one.coordinates === face ? 96 + 8 * face.length : signatureBytes(one));
  return episodes.reduce((bytes, one) => bytes + episodeBytes(one), 240 + 8 * face.length + signatureBytes(signature));
}
