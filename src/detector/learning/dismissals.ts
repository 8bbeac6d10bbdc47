import { z } from 'zod';
import type { Contributor } from '../messages.js';
import type { Profile } from '../profile.js';
import { EXCURSION, Finding } from '../terms.js';
import type { Track } from '../track.js';

const MOST_DISMISSALS = 16;
/** A sensor is part of a dismissed state from this share of the blame. */
const LEAST_SHARE = 0.1;
/** How much further than at the false alarm's peak the state may go. */
const HEADROOM = 1.5;

const dismissalSchema = z.array(z.object({ feature: z.string(), least: z.number(), most: z.number() }));
export const storedDismissalsSchema = z.array(dismissalSchema);
type Dismissal = z.infer<typeof dismissalSchema>;

/** The states that a key's operator has called harmless: for a few sensors, how far each may be from what is expected. */
export class Dismissals {
  constructor(private states: readonly Dismissal[] = []) {}

  get count(): number {
    return this.states.length;
  }

  /** Past the limit, the oldest is dropped. */
  add(contributors: readonly Contributor[]): void {
    const state = contributors
      .filter(({ share }, rank) => rank === 0 || share >= LEAST_SHARE)
      .map(({ feature, value, expected, view }) => {
        const reach = HEADROOM * (value - expected);
        const swings = view === 'noise' || view === 'change';
        return { feature, least: Math.min(reach, swings ? -reach : 0), most: Math.max(reach, swings ? -reach : 0) };
      });
    this.states = [...this.states, state].slice(-MOST_DISMISSALS);
  }

  undo(): void {
    this.states = this.states.slice(0, -1);
  }

  /** If the event in hand is in a dismissed state, examines it again without the sensors of that state. */
  excuse(profile: Profile, track: Track, indexOf: (feature: string) => number | undefined): void {
    const { observation } = profile;
    const { whole, cleared } = observation;
    for (const state of this.states) {
      const sensors = state.map(({ feature }) => indexOf(feature) ?? -1);
      const present = sensors.filter((j) => j >= 0 && !observation.absent[j]);
      const { predicted } = cleared.without(present);
      const fits = state.every(({ least, most }, i) => {
        const j = sensors[i];
        if (!present.includes(j)) return true;
        const [off, scale] = [observation.levels[j] - predicted[j], profile.scale(j)];
        return Math.abs(off) <= EXCURSION || (off * scale >= least && off * scale <= most);
      });
      for (const j of fits ? present : []) {
        observation.absent[j] = 1;
        observation.findings[j] = Finding.none;
        track.forget(j);
      }
    }
    whole.begin().examine();
  }

  snapshot(): Dismissal[] {
    return [...this.states];
  }

  get bytes(): number {
    return this.states.reduce((bytes, { length }) => bytes + 150 * length, 50);
  }
}
