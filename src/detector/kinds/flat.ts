/** Kinds and counts of faces as runs of doubles. As objects, they took most of the time to store and restore a key. */
import { SnapshotError } from '../snapshot.js';
import type { Face } from './coordinates.js';
import type { Kind } from './shelf.js';

/** The face, its recent and earlier counts, and its last event. */
export type FaceRow = [Face, number, number, number];

export function flattenFaces(rows: readonly FaceRow[]): Float64Array {
  const flat: number[] = [];
  for (const [face, recent, earlier, lastEvent] of rows) flat.push(face.length, ...face, recent, earlier, lastEvent);
  return new Float64Array(flat);
}

export const readFaces = (flat: Float64Array): FaceRow[] =>
  new Reader(flat).all((read) => [read.face(), read.count(), read.count(), read.count()]);

export function flattenKinds(kinds: readonly Kind[]): Float64Array {
  const flat: number[] = [];
  for (const kind of kinds) {
    const { face, profile, episodes } = kind;
    flat.push(face.length, ...face, profile.coordinates.length, ...profile.coordinates, ...profile.strengths);
    flat.push(Number(kind.known), kind.firstRun, episodes.length);
    for (const episode of episodes) flat.push(...episode);
    flat.push(kind.occurrences, kind.count, kind.latestCount, kind.lastTime ?? NaN, kind.lastEvent, kind.lastRun);
  }
  return new Float64Array(flat);
}

export function readKinds(flat: Float64Array): Kind[] {
  return new Reader(flat).all((read) => {
    const [face, coordinates] = [read.face(), read.face()];
    return {
      face,
      profile: { coordinates, strengths: read.numbers(coordinates.length) },
      known: read.count() > 0,
      firstRun: read.count(),
      episodes: Array.from({ length: read.length() }, () => read.numbers(face.length)),
      occurrences: read.count(),
      count: read.count(),
      latestCount: read.count(),
      lastTime: read.time(),
      lastEvent: read.count(),
      lastRun: read.count(),
    };
  });
}

class Reader {
  private at = 0;

  constructor(private readonly flat: Float64Array) {}

  all<T>(one: (reader: this) => T): T[] {
    const items = [];
    while (this.at < this.flat.length) items.push(one(this));
    return items;
  }

  time(): number | null {
    const time = this.flat[this.at++];
    return Number.isNaN(time) ? null : time;
  }

  count(): number {
    const count = this.flat[this.at++];
    if (Number.isInteger(count) && count >= 0) return count;
    throw new SnapshotError(`cannot restore the kinds: number ${this.at} of ${this.flat.length} is not a count`);
  }

  /** Of a list, which so cannot be longer than what is left. */
  length(): number {
    return Math.min(this.count(), this.flat.length - this.at);
  }

  face(): Face {
    const face = new Array<number>(this.length());
    for (let i = 0; i < face.length; i++) face[i] = this.count() | 0;
    return face;
  }

  numbers(length: number): number[] {
    const numbers = new Array<number>(length);
    for (let i = 0; i < length; i++) numbers[i] = this.flat[this.at++];
    return numbers;
  }
}
