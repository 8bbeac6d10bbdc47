import { z } from 'zod';
import { dot, sum } from '../../extremes/vectors.js';
import type { Blame } from '../score/blame.js';
import { storedCount, storedTable } from '../snapshot.js';
import { bytesOf, withRows, NO_NUMBERS } from '../vectors.js';

/** After this many anomalies the dossier is closed, and so the kind is settled. */
const SETTLED = 50;
/** A sensor with at least this share of its evidence on each side is swinging. */
const BOTH_SIDES = 0.2;
/** The logarithm of a sensor's place on the Pareto scale, for each unit of evidence. */
const LOG_RANK = 4;
/** Its exponential must be finite. */
const MOST_LOG_RANK = 690;
/** The cosine from which an anomaly is more of the same trouble. */
const ALIKE = 0.7;

const HIGH = 0;
const LOW = 1;
/** The part of the evidence that came while it stood still. */
const STILL = 2;
const BLANK = [0, 0, 0];
const WIDTH = 3;

export const storedDossierSchema = z.object({ anomalies: storedCount, table: storedTable(WIDTH) });
type StoredDossier = z.infer<typeof storedDossierSchema>;

/** The evidence against each sensor over one occurrence of trouble. Its kind is read from all of it together. */
export class Dossier {
  private anomalies: number;
  private table: Float64Array;

  constructor(stored?: StoredDossier) {
    this.anomalies = stored?.anomalies ?? 0;
    this.table = stored?.table.slice() ?? NO_NUMBERS;
  }

  add(blames: readonly Blame[], sensors: number): void {
    const table = (this.table = withRows(this.table, sensors, BLANK));
    if (this.anomalies === SETTLED) return;
    this.anomalies++;
    for (const { sensor, evidence, side, view } of blames)
      table[sensor * WIDTH + (view === 'frozen' ? STILL : side === 'high' ? HIGH : LOW)] += evidence;
  }

  /** Whether an anomaly blames mostly the sensors that are in the dossier. */
  fits(blames: readonly Blame[]): boolean {
    const held = blames.map(({ sensor }) => sum(this.table.subarray(sensor * WIDTH, (sensor + 1) * WIDTH)));
    const fresh = blames.map(({ evidence }) => evidence);
    return dot(held, fresh) > ALIKE * Math.sqrt(dot(held, held) * dot(fresh, fresh));
  }

  /**
   * For each sensor, how high and how low it has been on average. Each has one side, whichever way it happens to be
   * off just now: a sensor that has stood still is low, and one that swings is high.
   */
  onParetoScale(): Float64Array {
    const { table } = this;
    const vector = new Float64Array((2 * table.length) / WIDTH).fill(1);
    for (let j = 0, at = 0; at < table.length; j++, at += WIDTH) {
      const total = table[at + HIGH] + table[at + LOW] + table[at + STILL];
      const low = table[at + STILL] > BOTH_SIDES * total || table[at + HIGH] < BOTH_SIDES * total;
      vector[2 * j + Number(low)] = Math.exp(Math.min(MOST_LOG_RANK, (LOG_RANK * total) / this.anomalies));
    }
    return vector;
  }

  snapshot(): StoredDossier {
    return { anomalies: this.anomalies, table: this.table.slice() };
  }

  get bytes(): number {
    return bytesOf(this.table);
  }
}
