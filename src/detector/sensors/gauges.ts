import { Passage, type StoredPassage } from '../expectation/state-levels.js';
import type { FeatureSettings } from '../settings.js';
import { storedTable } from '../snapshot.js';
import { bytesOf, withRows, NO_NUMBERS } from '../vectors.js';

/** Between these, the products and ratios of readings stay finite. */
const LARGEST = 1e150;
const SMALLEST = 1e-150;

/** The last raw value, and its time. */
const VALUE = 0;
const TIME = 1;
/** How far the key's accepted level lies from the model's, and how far it lay before the last acceptance. */
const OFFSET = 2;
const FORMER_OFFSET = 3;
const BLANK = [NaN, NaN, 0, 0];
const WIDTH = 4;

export const storedGaugesSchema = storedTable(WIDTH);

/** Turns the raw values of one key into readings, and keeps the levels that were accepted for it. */
export class Gauges {
  /** False only if every accepted offset is 0, as it is for most keys. */
  private hasAccepted = false;
  readonly passage: Passage;

  constructor(
    private table: Float64Array = NO_NUMBERS,
    passage?: StoredPassage,
  ) {
    this.passage = new Passage(passage);
    for (let at = 0; at < table.length; at += WIDTH)
      this.hasAccepted ||= table[at + OFFSET] !== 0 || table[at + FORMER_OFFSET] !== 0;
  }

  get shifted(): boolean {
    return this.hasAccepted || this.passage.state !== '';
  }

  get size(): number {
    return this.table.length / WIDTH;
  }

  grow(size: number): void {
    if (this.table.length < size * WIDTH) this.table = withRows(this.table, size, BLANK);
  }

  forget(j: number): void {
    this.passage.forget(j);
    if (j < this.size) this.table.set(BLANK, j * WIDTH);
  }

  /** The quick way for gauges, which most events allow. It gives up at the first value that needs more than copying. */
  readPlain(indices: Int32Array, values: ArrayLike<number>, readings: Float64Array): boolean {
    const { table } = this;
    for (let i = 0, count = indices.length; i < count; i++) {
      const j = indices[i];
      const value = values[i];
      const size = Math.abs(value);
      if (j < 0 || !(size <= LARGEST && (size >= SMALLEST || value === 0))) return false;
      table[j * WIDTH + VALUE] = value;
      // Adding 0 turns -0 into 0.
      readings[j] = value + 0;
    }
    return true;
  }

  /**
   * A gauge's value, a counter's rate, or an angle unwrapped. The offset is still in it.
   * @param time NaN if the event has none.
   * @param model Its centres are what angles are unwrapped around. One is NaN if there is none yet.
   */
  read(
    j: number,
    value: number,
    time: number,
    { kind, turn }: FeatureSettings,
    model: { centre(j: number): number },
  ): number {
    const { table } = this;
    const at = j * WIDTH;
    let reading = value;
    if (kind === 'counter') reading = rate(value - table[at + VALUE], time - table[at + TIME]);
    if (kind === 'angle') reading -= turn * Math.round((value - table[at + OFFSET] - model.centre(j)) / turn || 0);
    table[at + VALUE] = value;
    if (kind !== 'gauge') table[at + TIME] = time;
    return inRange(reading);
  }

  /** What is taken off a sensor's readings: the changes that were accepted, and the level of the declared state. */
  offset(j: number): number {
    return this.acceptedOffset(j) + this.passage.offset(j);
  }

  acceptedOffset(j: number): number {
    return this.table[j * WIDTH + OFFSET] ?? 0;
  }

  /** How far the last acceptance moved the level. */
  accepted(j: number): number {
    return this.table[j * WIDTH + OFFSET] - this.table[j * WIDTH + FORMER_OFFSET];
  }

  /** Keeps the present offset as the one to return to. */
  mark(j: number): void {
    this.table[j * WIDTH + FORMER_OFFSET] = this.table[j * WIDTH + OFFSET];
  }

  shift(j: number, by: number): void {
    this.table[j * WIDTH + OFFSET] += by;
    this.hasAccepted = true;
  }

  /** Takes the last acceptance back. */
  revert(): void {
    for (let at = 0; at < this.table.length; at += WIDTH) this.table[at + OFFSET] = this.table[at + FORMER_OFFSET];
  }

  /** The last reading, less its offset, as the key's operator knows it. A counter shows its rate. */
  ownValue(j: number, reading: number, { kind }: FeatureSettings): number {
    return kind === 'counter' ? reading + this.offset(j) : (this.table[j * WIDTH + VALUE] ?? reading);
  }

  /** And what was expected of it, in the same terms. */
  ownExpected(j: number, reading: number, expected: number, { kind }: FeatureSettings): number {
    const isUnwrapped = kind === 'angle' && !Number.isNaN(reading);
    return expected + (isUnwrapped ? this.table[j * WIDTH + VALUE] - reading : this.offset(j));
  }

  /** Takes up a sensor where an earlier format left it. */
  resume(j: number, last: { value: number; time: number; offset: number; formerOffset: number }): void {
    this.table.set([last.value, last.time, last.offset, last.formerOffset], j * WIDTH);
    this.hasAccepted = true;
  }

  snapshot(): Float64Array {
    return this.table.slice();
  }

  get bytes(): number {
    return bytesOf(this.table);
  }
}

function inRange(reading: number): number {
  const size = Math.abs(reading);
  return size < SMALLEST ? 0 : size > LARGEST ? Math.sign(reading) * LARGEST : reading;
}

/** Per second, or per event without times. At a reset the increase is unknown, so the reading is missing. */
export function rate(increase: number, elapsed: number): number {
  const seconds = Number.isNaN(elapsed) ? 1 : elapsed / 1000;
  return increase >= 0 && seconds > 0 ? increase / seconds : NaN;
}
