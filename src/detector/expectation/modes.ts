import { z } from 'zod';
import { type Examination } from '../observation.js';
import { storedDoubles, storedTable } from '../snapshot.js';
import { bytesOf, clamp, scaleAll, withRows } from '../vectors.js';
import type { Rescaling } from './gaussian.js';
import { MOST_LEARNED } from './relations.js';

const MOST_MODES = 8;
/** The mean squared distance a sensor, in standard deviations, from which an event is in no known mode. */
const APART = 0.3;
/** The most that one sensor adds to a distance: when an event is judged, and when it is learned. */
const MOST_JUDGED = 1;
const MOST_TAUGHT = 4;
/** A new mode starts out like the machine as a whole, and that is worth this many events. */
const PRIOR_EVENTS = 16;
/** A mode with more events than this is the dearer to give up, and one with fewer the cheaper. */
const ESTABLISHED = 64;
/** A mode is the machine's own from this many visits, with at least so many events between them. */
const FAMILIAR = 3;
const AWAY = 128;
/** No mode is taken to be steadier than this share of the relation's overall variance. */
const LEAST_VARIANCE = 0.03;

/** For each sensor and then each mode: its level there, and the mean and variance of its misfit. */
const CENTRE = 0;
const MEAN = 1;
const VARIANCE = 2;
const FIGURES = 3;
const WIDTH = FIGURES * MOST_MODES;
const FRESH = [0, 0, 1];
const BLANK = Array.from({ length: MOST_MODES }, () => FRESH).flat();

const forEachMode = storedDoubles.refine(({ length }) => length === MOST_MODES);
export const storedModesSchema = z.object({
  table: storedTable(WIDTH),
  weights: forEachMode,
  visits: forEachMode,
  stays: forEachMode,
  away: forEachMode,
  spare: z.object({ kept: z.int(), freed: z.int(), cost: z.number() }).nullable(),
});
type StoredModes = z.infer<typeof storedModesSchema>;

/**
 * The states that a machine runs in, found by online k-means, and how its sensors relate in each. One sensor counts
 * for at most one standard deviation in a distance, so a faulty sensor can neither choose nor found the mode that would excuse it.
 */
export class Modes {
  private table: Float64Array = new Float64Array(0);
  /** The events in each mode. 0 for a place that is free. */
  private weights: Float64Array = new Float64Array(MOST_MODES);
  /** How many separate times the machine has been in each, the events that followed one in it, and those since. */
  private visits: Float64Array = new Float64Array(MOST_MODES);
  private stays: Float64Array = new Float64Array(MOST_MODES);
  private away: Float64Array = new Float64Array(MOST_MODES);
  /** The two modes that would be merged to make room for a new one. */
  private spare: StoredModes['spare'] = null;
  /** That of the last mode to be found nearest. */
  private distance = 0;

  constructor(stored?: StoredModes) {
    if (stored) Object.assign(this, structuredClone(stored));
  }

  grow(size: number): void {
    this.table = withRows(this.table, size, BLANK);
  }

  /** Finds the mode of an examination's levels. */
  recognise(examination: Examination): void {
    examination.mode = this.nearest(examination.levels, MOST_JUDGED, MOST_JUDGED);
  }

  /** Whether the machine has come back to a mode often enough, and stayed in it, for it to be one of its own. */
  isFamiliar(mode: number): boolean {
    return this.visits[mode] >= FAMILIAR && 2 * this.stays[mode] > this.weights[mode];
  }

  /** The standard deviation of a sensor's misfit in a mode. */
  spread(j: number, mode: number): number {
    return Math.sqrt(this.table[j * WIDTH + mode * FIGURES + VARIANCE] + LEAST_VARIANCE);
  }

  usualLevel(j: number, mode: number): number {
    return this.table[j * WIDTH + mode * FIGURES + CENTRE];
  }

  /** The mean of a sensor's misfit in a mode. */
  usualRelation(j: number, mode: number): number {
    return this.table[j * WIDTH + mode * FIGURES + MEAN];
  }

  learn(examination: Examination, weight: number): void {
    const { table, weights } = this;
    const { levels, misfits, isAside } = examination;
    const nearest = this.nearest(levels, MOST_TAUGHT, 0);
    const mode = this.makeRoom(this.distance, levels.length) ?? nearest;
    if (this.away[mode] > AWAY || weights[mode] === 0) this.visits[mode]++;
    if (this.away[mode] === 0) this.stays[mode] += weight;
    for (let other = 0; other < MOST_MODES; other++) this.away[other] = other === mode ? 0 : this.away[other] + weight;
    const share = weight / (weights[mode] += weight);
    const rate = weight / (weights[mode] + PRIOR_EVENTS);
    for (let j = 0, at = mode * FIGURES; j < levels.length; j++, at += WIDTH) {
      table[at + CENTRE] += share * (clamp(levels[j], -MOST_LEARNED, MOST_LEARNED) - table[at + CENTRE]);
      if (isAside[j]) continue;
      const error = clamp(misfits[j] - table[at + MEAN], -MOST_LEARNED, MOST_LEARNED);
      table[at + MEAN] += rate * error;
      table[at + VARIANCE] += rate * (error * error - table[at + VARIANCE]);
    }
  }

  /** Follows a refit of the levels, and multiplies the weight of the past by `kept`. */
  settle({ shifts, ratios }: Rescaling, kept: number): void {
    const { table, weights } = this;
    for (let at = 0; at < table.length; at += FIGURES) {
      const j = Math.floor(at / WIDTH);
      table[at + CENTRE] = (table[at + CENTRE] - shifts[j]) / ratios[j];
    }
    scaleAll(weights, kept);
    scaleAll(this.stays, kept);
    this.spare = null;
    for (let a = 0; a < MOST_MODES; a++) {
      weights[a] &&= Math.max(1, weights[a]);
      for (let b = 0; b < a && weights[a] > 0; b++) {
        let distance = 0;
        for (let at = 0; at < table.length; at += WIDTH)
          distance += capped(table[at + a * FIGURES] - table[at + b * FIGURES], MOST_TAUGHT);
        const cost = distance * Math.sqrt(Math.min(weights[a], weights[b]) / ESTABLISHED);
        if (cost < (this.spare?.cost ?? Infinity)) this.spare = { kept: b, freed: a, cost };
      }
    }
  }

  snapshot(): StoredModes {
    return {
      table: this.table.slice(),
      weights: this.weights.slice(),
      visits: this.visits.slice(),
      stays: this.stays.slice(),
      away: this.away.slice(),
      spare: this.spare,
    };
  }

  get bytes(): number {
    return bytesOf(this.table, this.weights);
  }

  /** @param handicap Added to the distance of a mode that is not familiar. */
  private nearest(levels: Float64Array, cap: number, handicap: number): number {
    const { table, weights } = this;
    let nearest = 0;
    let least = Infinity;
    for (let mode = 0; mode < MOST_MODES && weights[mode] > 0; mode++) {
      let distance = this.isFamiliar(mode) ? 0 : handicap;
      for (let j = 0, at = mode * FIGURES; j < levels.length && distance < least; j++, at += WIDTH)
        distance += capped(levels[j] - table[at + CENTRE], cap);
      if (distance >= least) continue;
      least = distance;
      nearest = mode;
    }
    this.distance = least;
    return nearest;
  }

  /** An empty mode, if the event deserves one. */
  private makeRoom(modeDistance: number, size: number): number | null {
    const { table, weights, spare } = this;
    if (modeDistance <= APART * size) return null;
    const free = weights.indexOf(0);
    if (free >= 0) return free;
    if (!spare || modeDistance <= spare.cost) return null;
    const { kept, freed } = spare;
    const share = weights[freed] / (weights[kept] += weights[freed]);
    for (let row = 0; row < table.length; row += WIDTH) {
      const [to, from] = [row + kept * FIGURES, row + freed * FIGURES];
      for (let figure = 0; figure < FIGURES; figure++)
        table[to + figure] += share * (table[from + figure] - table[to + figure]);
      table.set(FRESH, from);
    }
    this.visits[kept] = Math.max(this.visits[kept], this.visits[freed]);
    this.stays[kept] += this.stays[freed];
    weights[freed] = this.visits[freed] = this.stays[freed] = 0;
    this.spare = null;
    return freed;
  }
}

const capped = (difference: number, cap: number): number => Math.min(cap, difference * difference);
