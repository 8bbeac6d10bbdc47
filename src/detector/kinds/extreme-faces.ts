import type { DamexScore } from '../messages.js';
import { rounded } from '../results.js';
import { NO_NUMBERS } from '../vectors.js';
import { largestCoordinates, type Face } from './coordinates.js';
import { capacityFor } from './shelf.js';
import type { StoredCatalogue } from './stored.js';

/** A face's row: its extreme events in this half of the window and in the half before, its last one, and the face. */
const RECENT = 0;
const EARLIER = 1;
const LAST_EVENT = 2;
const SIZE = 3;
const FACE = 4;

/** The threshold (n/k) is this many times the number of coordinates, so at most one normal event in 50 is extreme. */
const RARITY = 50;
/** With that threshold, at most one extreme event in ten has a bystander in its face. */
const EPSILON = 0.2;
const LARGEST_FACE = 12;
/** Events of one face that are no further apart than this count once. */
const RUN_GAP = 8;

const faceOf = (levels: Float64Array): Face =>
  largestCoordinates(levels, EPSILON * RARITY * levels.length, LARGEST_FACE);

/**
 * DAMEX (Goix, Sabourin and Clémençon, 2016) over a sliding window. All that it needs from an extreme event is its
 * face, so it keeps a bounded table of counts, and needs no refit.
 */
export class ExtremeFaces {
  /** How many events it has seen. */
  events: number;
  /** Rows end to end, the oldest first. */
  private readonly counts: number[] = [];

  constructor(
    private readonly window: number,
    { counts, events }: StoredCatalogue['faces'] = { counts: NO_NUMBERS, events: 0 },
  ) {
    this.events = events;
    for (let at = 0; at < counts.length; at++) this.counts.push(counts[at]);
  }

  /** Scores an event against the earlier ones. */
  score(levels: Float64Array, radius: number): DamexScore {
    const threshold = RARITY * levels.length;
    // The paper says nothing below the threshold. No mass exceeds the number of coordinates, so this outranks them all.
    if (radius < threshold) return { extreme: false, radius: rounded(radius), score: rounded(levels.length / radius) };
    const row = this.rowOf(faceOf(levels));
    const covered = Math.min(this.events, this.half + (this.events % this.half));
    const mass = row < 0 ? 0 : Math.min(levels.length, (this.countIn(row) * threshold) / Math.max(1, covered));
    return { extreme: true, radius, score: mass / radius };
  }

  /** @param levels Those of an extreme event; null for any other. */
  count(levels: Float64Array | null): void {
    this.events++;
    if (levels) {
      const { counts } = this;
      const face = faceOf(levels);
      const known = this.rowOf(face);
      const row = known < 0 ? this.add(face, 2 * capacityFor(levels.length)) : known;
      if (known < 0 || this.events - counts[row + LAST_EVENT] > RUN_GAP) counts[row + RECENT]++;
      counts[row + LAST_EVENT] = this.events;
    }
    if (this.events % this.half === 0) this.slide();
  }

  snapshot(): StoredCatalogue['faces'] {
    return { counts: new Float64Array(this.counts), events: this.events };
  }

  get bytes(): number {
    return 100 + 10 * this.counts.length;
  }

  private get half(): number {
    return Math.ceil(this.window / 2);
  }

  /** -1 if it has none. */
  private rowOf(face: Face): number {
    for (let row = 0; row < this.counts.length; row += this.lengthOf(row)) if (this.isOf(face, row)) return row;
    return -1;
  }

  /** A full table gives up its lightest face, the oldest of equals. */
  private add(face: Face, capacity: number): number {
    const { counts } = this;
    let [rows, lightest] = [0, 0];
    for (let row = 0; row < counts.length; row += this.lengthOf(row), rows++)
      if (this.countIn(row) < this.countIn(lightest)) lightest = row;
    if (rows >= capacity) counts.splice(lightest, this.lengthOf(lightest));
    return counts.push(0, 0, 0, face.length, ...face) - FACE - face.length;
  }

  private slide(): void {
    const { counts } = this;
    for (let row = 0; row < counts.length;) {
      [counts[row + EARLIER], counts[row + RECENT]] = [counts[row + RECENT], 0];
      if (this.countIn(row) > 0) row += this.lengthOf(row);
      else counts.splice(row, this.lengthOf(row));
    }
  }

  private isOf(face: Face, row: number): boolean {
    let same = this.counts[row + SIZE] === face.length;
    for (let i = 0; same && i < face.length; i++) same = this.counts[row + FACE + i] === face[i];
    return same;
  }

  private countIn(row: number): number {
    return this.counts[row + RECENT] + this.counts[row + EARLIER];
  }

  private lengthOf(row: number): number {
    return FACE + this.counts[row + SIZE];
  }
}
