import { z } from 'zod';
import { kernel } from '../kernel/kernel.js';
import { Occurrence, storedOccurrenceSchema } from '../kinds/occurrence.js';
import type { Observation } from '../observation.js';
import type { Profile } from '../profile.js';
import { Cadence, storedCadenceSchema } from '../sensors/cadence.js';
import { storedCount } from '../snapshot.js';
import { Continuity, Symptom } from '../terms.js';
import { storedTrackSchema, Track } from '../track.js';

export const storedPastSchema = z.object({
  /** The names of the features that the rest goes by. */
  features: z.array(z.string()),
  track: storedTrackSchema,
  /** The occurrence. */
  dossier: storedOccurrenceSchema,
  cadence: storedCadenceSchema.optional(),
  missing: z.array(storedCount).optional(),
});
type StoredPast = z.infer<typeof storedPastSchema>;

const NONE: readonly never[] = [];

/** What one key remembers of each sensor. It goes by the model's indices, which the model may give to other features. */
export class Past {
  readonly track: Track;
  readonly cadence: Cadence;
  occurrence: Occurrence;
  private names: readonly string[];
  /** The sensors that were reported as missing, and have given nothing since. */
  private gone: readonly number[];

  constructor(stored?: StoredPast) {
    this.names = stored?.features ?? NONE;
    this.track = new Track(stored?.track);
    this.occurrence = new Occurrence(stored?.dossier);
    this.cadence = new Cadence(stored?.cadence);
    this.gone = stored?.missing ?? NONE;
  }

  get missing(): string[] {
    return this.gone.map((j) => this.names[j]);
  }

  get bytes(): number {
    return this.track.bytes + this.occurrence.bytes;
  }

  /** Goes by the model's present names, and forgets the sensors whose indices have gone to others. */
  align(names: readonly string[]): void {
    if (names === this.names) return;
    this.names.forEach((name, j) => name !== names[j] && this.forget(j));
    this.names = names;
  }

  /** How far the key's accepted level of a feature lies from the model's. */
  offset(j: number, name: string): number {
    return this.names[j] === name ? this.track.gauges.offset(j) : 0;
  }

  forget(j: number): void {
    this.track.forget(j);
    this.occurrence.forget(j);
    this.gone = this.gone.filter((other) => other !== j);
  }

  /** Moves on to the state that the event in hand declares, and says how that event follows on from the last. */
  follow(profile: Profile, gap: number, afterBreak: boolean): Continuity {
    const isNewState = profile.enterState(this.track);
    const byPace = afterBreak ? Continuity.broken : this.cadence.continuityAfter(gap);
    return isNewState && byPace === Continuity.steady ? Continuity.newState : byPace;
  }

  /** For the event in hand. @param mayAdopt Whether the profile is to take on a new pace. */
  notePace(gap: number, mayAdopt: boolean): void {
    const { cadence } = this;
    const ratio = cadence.note(gap);
    if (cadence.offPace > 0) kernel.noteNewPace(cadence.offPace === 1);
    if (ratio !== null && mayAdopt) kernel.changePace(ratio);
  }

  noteMissing(observation: Observation): void {
    if (this.gone.length === 0 && !observation.hasSymptom) return;
    const { symptoms, readings } = observation;
    const isGone = (j: number) =>
      symptoms[j] === Symptom.missing || (Number.isNaN(readings[j]) && this.gone.includes(j));
    this.gone = [...symptoms.keys()].filter(isGone);
  }

  snapshot(): StoredPast {
    return {
      features: this.names.slice(0, this.track.gauges.size),
      track: this.track.snapshot(),
      dossier: this.occurrence.snapshot(),
      cadence: this.cadence.snapshot(),
      ...(this.gone.length > 0 && { missing: [...this.gone] }),
    };
  }
}
