/**
 * What each sensor reads in each state that the machine declares. That level is taken off its readings, like an
 * accepted change, so that every view holds a reading against its own state's.
 */
import { z } from 'zod';
import type { FeatureSettings } from '../settings.js';
import { storedDoubles, storedTable } from '../snapshot.js';
import { bytesOf, clamp, NO_NUMBERS, withRows } from '../vectors.js';

/** Of the words of all state fields together. Past this, the one that was seen longest ago is dropped. */
const MOST_COMBINATIONS = 64;
/** A state's first readings are learned whatever they score, since nothing else says what is normal in it. */
const FIRST_READINGS = 64;
const READINGS_REMEMBERED = 4096;
/** After a change of state, a sensor is on its way while it gains this share of what is left within so many events. */
const PROGRESS = 0.1;
const PATIENCE = 8;

const COUNT = 0;
const MEAN = 1;
const NO_LEVEL = [0, 0];
/** How far a sensor still had to go when it last gained, how many more events it may take to gain again, and its offset. */
const LEFT = 0;
const WAIT = 1;
const OFFSET = 2;
const ARRIVED = [0, 0, 0];

export const storedStateLevelsSchema = z.object({
  origins: storedDoubles,
  states: z.array(z.tuple([z.string(), storedTable(NO_LEVEL.length)])),
});
export const storedPassageSchema = z.object({ state: z.string(), table: storedTable(ARRIVED.length) });
export type StoredPassage = z.infer<typeof storedPassageSchema>;

/** Where one key is on its way from one state to the next. */
export class Passage {
  state: string;
  private table: Float64Array;

  constructor(stored?: StoredPassage) {
    this.state = stored?.state ?? '';
    this.table = stored?.table.slice() ?? NO_NUMBERS;
  }

  offset(j: number): number {
    return this.table[j * ARRIVED.length + OFFSET] ?? 0;
  }

  isUnderWay(j: number): boolean {
    return this.table[j * ARRIVED.length + WAIT] > 0;
  }

  /**
   * A motor takes time to run down, and a winding to cool. One that stays where it was is at fault.
   * @param offset That of the present state.
   * @param distance Of the reading from that state's level.
   */
  follow(j: number, hasChanged: boolean, offset: number, distance: number): void {
    const table = (this.table = withRows(this.table, j + 1, ARRIVED));
    const at = j * ARRIVED.length;
    if (hasChanged) table.set([table[at + OFFSET] - offset, PATIENCE], at);
    const left = table[at + WAIT] > 0 ? table[at + LEFT] : 0;
    const still = clamp(distance || 0, Math.min(0, left), Math.max(0, left));
    if (Math.abs(still) < (1 - PROGRESS) * Math.abs(left)) table.set([still, PATIENCE], at);
    else table[at + WAIT] = left === 0 ? 0 : table[at + WAIT] - 1;
    table[at + OFFSET] = offset + still;
  }

  clear(): void {
    [this.state, this.table] = ['', NO_NUMBERS];
  }

  forget(j: number): void {
    if (j * ARRIVED.length < this.table.length) this.table.set(ARRIVED, j * ARRIVED.length);
  }

  /** Undefined for a key that has declared no state. */
  snapshot(): StoredPassage | undefined {
    return this.state === '' ? undefined : { state: this.state, table: this.table.slice() };
  }
}

/** The numbers of a row's words, as one name. Empty if no feature is a state. */
export function stateIn(readings: ArrayLike<number>, declared: readonly FeatureSettings[]): string {
  let state = '';
  for (let j = 0; j < declared.length; j++) if (declared[j].kind === 'state') state += `${readings[j] ?? NaN} `;
  return state;
}

export class StateLevels {
  /** What each sensor's offsets are measured from: its first reading, or its level when states were first declared. */
  private origins: Float64Array;
  private readonly states: Map<string, Float64Array>;

  constructor(
    private readonly declared: readonly FeatureSettings[],
    stored?: z.infer<typeof storedStateLevelsSchema>,
  ) {
    this.origins = stored?.origins.slice() ?? NO_NUMBERS;
    this.states = new Map(stored?.states.map(([state, levels]) => [state, levels.slice()]));
  }

  /**
   * Moves a key on to the state of these readings, and returns whether that is another one.
   * @param accepted How far the key's accepted level of a sensor lies from the model's.
   */
  enter(passage: Passage, readings: ArrayLike<number>, accepted: (j: number) => number): boolean {
    const state = stateIn(readings, this.declared);
    if (state === '') {
      if (passage.state !== '') passage.clear();
      return false;
    }
    const hasChanged = passage.state !== '' && state !== passage.state;
    const levels = this.states.get(state) ?? NO_NUMBERS;
    passage.state = state;
    this.forEachSensor(readings, (j) => {
      const reading = readings[j] - accepted(j);
      const [count = 0, mean = 0] = levels.subarray(2 * j);
      // The reading itself counts, so that the first in a state is no news.
      const level = mean + (reading - mean) / (count + 1);
      passage.follow(j, hasChanged, level - this.origins[j] || 0, reading - level);
    });
    return hasChanged;
  }

  /**
   * @param readings With nothing but the key's accepted changes taken off.
   * @param centre A sensor's level so far, or NaN.
   */
  learn(state: string, readings: ArrayLike<number>, isSound: (j: number) => boolean, centre: (j: number) => number) {
    const levels = withRows(this.states.get(state) ?? NO_NUMBERS, readings.length, NO_LEVEL);
    this.origins = withRows(this.origins, readings.length, [NaN]);
    this.states.delete(state);
    this.states.set(state, levels);
    if (this.states.size > MOST_COMBINATIONS) this.states.delete(this.states.keys().next().value!);
    this.forEachSensor(readings, (j) => {
      if (Number.isNaN(this.origins[j])) this.origins[j] = Number.isNaN(centre(j)) ? readings[j] : centre(j);
      if (levels[2 * j + COUNT] >= FIRST_READINGS && !isSound(j)) return;
      levels[2 * j + COUNT] = Math.min(READINGS_REMEMBERED, levels[2 * j + COUNT] + 1);
      levels[2 * j + MEAN] += (readings[j] - levels[2 * j + MEAN]) / levels[2 * j + COUNT];
    });
  }

  forget(j: number): void {
    if (j < this.origins.length) this.origins[j] = NaN;
    for (const levels of this.states.values()) if (2 * j < levels.length) levels.set(NO_LEVEL, 2 * j);
  }

  /** Undefined if no state has been seen. */
  snapshot(): z.infer<typeof storedStateLevelsSchema> | undefined {
    if (this.states.size === 0) return undefined;
    return {
      origins: this.origins.slice(),
      states: [...this.states].map(([state, levels]) => [state, levels.slice()]),
    };
  }

  get bytes(): number {
    return this.states.size > 0 ? bytesOf(this.origins, ...this.states.values()) : 0;
  }

  /** An angle has no mean to speak of. */
  private forEachSensor(readings: ArrayLike<number>, visit: (j: number) => void): void {
    for (let j = 0; j < readings.length; j++) {
      const { kind } = this.declared[j];
      if (kind !== 'state' && kind !== 'angle' && !Number.isNaN(readings[j])) visit(j);
    }
  }
}
