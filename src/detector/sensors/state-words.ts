import { z } from 'zod';
import type { Reading, Tags } from '../messages.js';
import type { DetectorSettings } from '../settings.js';
import { MOST_STATES } from '../terms.js';

/** The number of a word for which there was no room. */
const OTHER_STATE = -1;

export const storedWordsSchema = z.array(z.tuple([z.string(), z.string()])).max(MOST_STATES);

export const stateFields = (features: Record<string, { kind?: string }> = {}): string[] =>
  Object.keys(features).filter((name) => features[name].kind === 'state');

/** Numbers the words and codes of a model's declared states, so that each such field can be one more feature. */
export class StateWords {
  private readonly fields: string[];
  /** Each is a field and its word. */
  private readonly words: [string, string][];
  private readonly withFields = new WeakMap<readonly string[], readonly string[]>();

  constructor(features: DetectorSettings['features'], stored: z.infer<typeof storedWordsSchema> = []) {
    this.fields = stateFields(features);
    this.words = [...stored];
  }

  /** @param tags The latest text of each field, since a machine may say its state only when that changes. */
  numbered(reading: Reading, tags: Tags = {}): Reading {
    if (this.fields.length === 0) return reading;
    const features = this.featuresWithFields(reading.features);
    const values = Float64Array.from(features, (_, i) => reading.values[i] ?? NaN);
    for (const field of this.fields) {
      const at = features.indexOf(field);
      // A code that comes as one reading among others is a number.
      const word = Number.isFinite(values[at]) ? String(values[at]) : Object.hasOwn(tags, field) ? tags[field] : null;
      values[at] = word === null ? NaN : this.numberOf(field, word);
    }
    return { ...reading, features, values };
  }

  wordOf(number: number): string | undefined {
    return this.words[number]?.[1];
  }

  /** Undefined if there is none. */
  snapshot(): z.infer<typeof storedWordsSchema> | undefined {
    return this.words.length > 0 ? [...this.words] : undefined;
  }

  private numberOf(field: string, word: string): number {
    const known = this.words.findIndex((other) => other[0] === field && other[1] === word);
    if (known >= 0) return known;
    return this.words.length < MOST_STATES ? this.words.push([field, word]) - 1 : OTHER_STATE;
  }

  private featuresWithFields(features: readonly string[]): readonly string[] {
    if (!this.withFields.has(features)) this.withFields.set(features, [...new Set([...features, ...this.fields])]);
    return this.withFields.get(features)!;
  }
}
