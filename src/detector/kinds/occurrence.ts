import { z } from 'zod';
import { argMax, dot } from '../../extremes/vectors.js';
import type { Blame } from '../score/blame.js';
import { storedCount, storedTable } from '../snapshot.js';
import { bytesOf, withRows, NO_NUMBERS } from '../vectors.js';
import { IN_FACE, type Evidence } from './signature.js';

/** After this many anomalies the occurrence is closed, and so the kind is settled. */
const SETTLED = 50;
/** A sensor with at least this share of its evidence on each side is noisy. */
const BOTH_SIDES = 0.25;
/** The logarithm of a sensor's rank, for each unit of evidence. For a calm sensor that is exponential noise. */
const LOG_RANK = 4;
/** How far above its usual value the most blamed of the calm sensors may get, in one event in seven. */
const LUCK = 2;
/** When nothing stands out from chance, the few most blamed sensors still name the anomaly. */
const HIGHEST_CHANCE = 0.6;
/** The cosine from which an anomaly after a lull is more of the same trouble. */
const ALIKE = 0.7;
/** Under this cosine an anomaly has nothing to do with the occurrence, nor has a sensor under this share of the most blamed. */
const UNRELATED = 0.1;
/** A second fault has joined a settled one in so few sensors once an unrelated culprit is in the face of so many in a row. */
const FEW_SENSORS = 3;
const JOINED = 10;

const HIGH = 0;
const LOW = 1;
/** The part of the evidence that came while it stood still. */
const STILL = 2;
const BLANK = [0, 0, 0];
const WIDTH = 3;

export const storedOccurrenceSchema = z.object({
  anomalies: storedCount,
  table: storedTable(WIDTH),
  joined: storedCount.default(0),
});
type StoredOccurrence = z.infer<typeof storedOccurrenceSchema>;

/**
 * The evidence against each sensor over one occurrence of trouble. Its kind is read from all of it together. What is
 * added up is the square root, so that a sensor that is steadily off outweighs a bystander that was jolted once.
 */
export class Occurrence {
  private anomalies: number;
  private table: Float64Array;
  private joined: number;

  constructor(stored?: StoredOccurrence) {
    this.anomalies = stored?.anomalies ?? 0;
    this.table = stored?.table.slice() ?? NO_NUMBERS;
    this.joined = stored?.joined ?? 0;
  }

  add(blames: readonly Blame[], sensors: number): void {
    const table = (this.table = withRows(this.table, sensors, BLANK));
    if (this.anomalies === SETTLED) {
      this.joined = this.isJoined(blames) ? this.joined + 1 : 0;
      return;
    }
    this.anomalies++;
    for (const { sensor, evidence, side, view } of blames)
      table[sensor * WIDTH + (view === 'frozen' ? STILL : side === 'high' ? HIGH : LOW)] += Math.sqrt(evidence);
  }

  forget(sensor: number): void {
    if (sensor < this.table.length / WIDTH) this.table.set(BLANK, sensor * WIDTH);
  }

  /**
   * Whether an anomaly is more of the same trouble. Trouble in other sensors is not, or it would take on this one's
   * kind, and with that its handling.
   * @param recent Whether there was an anomaly a moment ago, so that a slight likeness is enough.
   */
  fits(blames: readonly Blame[], recent = false): boolean {
    const held = blames.map(({ sensor }) => this.total(sensor) ** 2);
    const fresh = blames.map(({ evidence }) => evidence);
    const least = (recent ? UNRELATED : ALIKE) * Math.sqrt(dot(held, held) * dot(fresh, fresh));
    return dot(held, fresh) > least && this.joined < JOINED;
  }

  /** Each sensor has one side, whichever way it is off just now: low if it has stood still, and high if it is noisy. */
  evidence(): Evidence {
    const { table, anomalies } = this;
    const strengths = new Float64Array((2 * table.length) / WIDTH);
    for (let j = 0, at = 0; at < table.length; j++, at += WIDTH) {
      const total = this.total(j);
      const low = table[at + STILL] > BOTH_SIDES * total || table[at + HIGH] < BOTH_SIDES * total;
      strengths[2 * j + Number(low)] = (total / anomalies) ** 2;
    }
    const top = argMax(strengths);
    const scale = strengths[top] || 1;
    for (let j = 0; j < strengths.length; j++) strengths[j] /= scale;
    strengths[top] = 1;
    // The largest of n exponential variables is about log n, and its luck does not last from event to event.
    const byChance = (Math.log(strengths.length) + LUCK / anomalies) / LOG_RANK;
    return { strengths, chance: Math.min(HIGHEST_CHANCE, byChance / scale) };
  }

  snapshot(): StoredOccurrence {
    return { anomalies: this.anomalies, table: this.table.slice(), joined: this.joined };
  }

  get bytes(): number {
    return bytesOf(this.table);
  }

  /** A fault in many sensors upsets one after another, so there a further one says nothing. */
  private isJoined(blames: readonly Blame[]): boolean {
    const held = blames.map(({ sensor }) => this.total(sensor) ** 2);
    const related = UNRELATED * Math.max(...held);
    if (held.filter((strength) => strength >= related).length > FEW_SENSORS) return false;
    const inFace = IN_FACE * Math.max(...blames.map(({ evidence }) => evidence));
    return blames.some(({ evidence, isCulprit }, i) => isCulprit && evidence >= inFace && held[i] < related);
  }

  /** 0 for a sensor that is newer than the occurrence. */
  private total(sensor: number): number {
    const at = sensor * WIDTH;
    return at < this.table.length ? this.table[at + HIGH] + this.table[at + LOW] + this.table[at + STILL] : 0;
  }
}
