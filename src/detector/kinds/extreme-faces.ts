import { argMax } from '../../extremes/vectors.js';
import type { DamexScore } from '../messages.js';
import { rounded } from '../results.js';
import { largestCoordinates, sameFace, type Face } from './coordinates.js';
import { capacityFor } from './shelf.js';
import type { StoredCatalogue } from './stored.js';

/** The extreme events of one face: in the current half of the window, and in the half before. */
interface FaceCount {
  readonly face: Face;
  recent: number;
  earlier: number;
  lastEvent: number;
}

/** The threshold (n/k) is this many times the number of coordinates, so at most one normal event in 50 is extreme. */
const RARITY = 50;
/** With that threshold, at most one extreme event in ten has a bystander in its face. */
const EPSILON = 0.2;
const LARGEST_FACE = 12;
/** Events of one face that are no further apart than this count once. */
const RUN_GAP = 8;

/**
 * DAMEX (Goix, Sabourin and Clémençon, 2016) over a sliding window. All that it needs from an extreme event is its
 * face, so it keeps a bounded table of counts, and needs no refit.
 */
export class ExtremeFaces {
  /** How many events it has seen. */
  events: number;
  private counts: FaceCount[];

  constructor(
    private readonly window: number,
    { counts, events }: StoredCatalogue['faces'] = { counts: [], events: 0 },
  ) {
    this.events = events;
    this.counts = counts.map(([face, recent, earlier, lastEvent]) => ({ face, recent, earlier, lastEvent }));
  }

  /** Scores an event against the earlier ones, then counts it. */
  observe(levels: Float64Array, radius: number): DamexScore {
    const half = Math.ceil(this.window / 2);
    if (this.events % half === 0) this.slide();
    const covered = Math.min(this.events, half + (this.events % half));
    this.events++;
    const threshold = RARITY * levels.length;
    // The paper says nothing below the threshold. No mass exceeds the number of coordinates, so this outranks them all.
    if (radius < threshold) return { extreme: false, radius: rounded(radius), score: rounded(levels.length / radius) };

    const face = largestCoordinates(levels, EPSILON * threshold, LARGEST_FACE);
    const entry = this.entryFor(face, 2 * capacityFor(levels.length));
    const mass = Math.min(levels.length, (countOf(entry) * threshold) / Math.max(1, covered));
    if (countOf(entry) === 0 || this.events - entry.lastEvent > RUN_GAP) entry.recent++;
    entry.lastEvent = this.events;
    return { extreme: true, radius, score: mass / radius };
  }

  snapshot(): StoredCatalogue['faces'] {
    const { counts, events } = this;
    return { counts: counts.map(({ face, recent, earlier, lastEvent }) => [face, recent, earlier, lastEvent]), events };
  }

  get bytes(): number {
    return this.counts.reduce((total, { face }) => total + 116 + 8 * face.length, 100);
  }

  /** A full table gives up its lightest face, the oldest of equals. */
  private entryFor(face: Face, capacity: number): FaceCount {
    const found = this.counts.find((entry) => sameFace(entry.face, face));
    if (found) return found;
    if (this.counts.length >= capacity) this.counts.splice(argMax(this.counts.map((entry) => -countOf(entry))), 1);
    const entry = { face, recent: 0, earlier: 0, lastEvent: 0 };
    this.counts.push(entry);
    return entry;
  }

  private slide(): void {
    this.counts = this.counts
      .filter(({ recent }) => recent > 0)
      .map(({ face, recent, lastEvent }) => ({ face, recent: 0, earlier: recent, lastEvent }));
  }
}

const countOf = ({ recent, earlier }: FaceCount): number => recent + earlier;
