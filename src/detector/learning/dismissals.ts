import { z } from 'zod';
import { VIEW_NAMES, type Contributor, type Dismissal, type ViewName } from '../messages.js';
import type { FalseAlarm } from '../model.js';
import type { Profile } from '../profile.js';
import { OUTLYING } from '../terms.js';
import type { Track } from '../track.js';
import { excuse, HEADROOM, type Allowance } from './excuses.js';

const NONE: readonly never[] = [];
const MOST_DISMISSALS = 16;
/** A sensor is part of a dismissed state from this share of the blame. */
const LEAST_SHARE = 0.1;

const allowanceSchema = z
  .object({
    feature: z.string(),
    least: z.number(),
    most: z.number(),
    view: z.enum(VIEW_NAMES).optional(),
    incident: z.string().nullable().default(null),
    openedAt: z.string().nullable().default(null),
  })
  // Earlier releases kept no view, but allowed both directions only to a sensor that was noisy.
  .transform(({ view, ...rest }) => ({ ...rest, view: view ?? (rest.least * rest.most < 0 ? 'noise' : 'level') }));
export const storedDismissalsSchema = z.array(z.array(allowanceSchema));
type State = z.output<typeof allowanceSchema>[];

/** The states that a key's operator has called harmless: for a few sensors, how each may be off, and how far. */
export class Dismissals {
  constructor(private states: readonly State[] = []) {}

  get count(): number {
    return this.states.length;
  }

  get allowances(): readonly Allowance[] {
    return this.states.length > 0 ? this.states.flat() : NONE;
  }

  /** The oldest first. */
  list(): Dismissal[] {
    return this.states.map((state) => ({
      incident: state.at(0)?.incident ?? null,
      openedAt: state.at(0)?.openedAt ?? null,
      features: state.map(describe),
    }));
  }

  /** Past the limit, the oldest is dropped. */
  add({ id, openedAt, contributors }: FalseAlarm, scaleOf: (feature: string) => number): void {
    const state = contributors
      .filter(({ share }, rank) => rank === 0 || share >= LEAST_SHARE)
      .map((blamed) => ({ ...allowanceFor(blamed, scaleOf(blamed.feature)), incident: id || null, openedAt }));
    this.states = [...this.states, state].slice(-MOST_DISMISSALS);
  }

  undo(): void {
    this.states = this.states.slice(0, -1);
  }

  /** What was harmless in a sensor says nothing of the one that replaces it. */
  forget(features: readonly string[]): void {
    this.states = this.states
      .map((state) => state.filter(({ feature }) => !features.includes(feature)))
      .filter(({ length }) => length > 0);
  }

  /** If the event in hand is in a dismissed state, examines it again without the sensors of that state. */
  excuse(profile: Profile, track: Track, indexOf: (feature: string) => number | undefined): void {
    for (const state of this.states) excuse(profile, track, state, indexOf);
    profile.observation.whole.begin().examine();
  }

  snapshot(): State[] {
    return [...this.states];
  }

  get bytes(): number {
    return this.states.reduce((bytes, { length }) => bytes + 250 * length, 50);
  }
}

function allowanceFor({ feature, view, value, expected }: Contributor, scale: number): Allowance {
  // A sensor that has no level yet is expected to read nothing in particular.
  const reach = HEADROOM * (value - expected) || 0;
  if (view !== 'noise') return { feature, view, least: Math.min(reach, 0), most: Math.max(reach, 0) };
  // One reading says little of how far a noisy sensor goes.
  const size = Math.max(Math.abs(reach), HEADROOM * OUTLYING * scale);
  return { feature, view, least: -size, most: size };
}

const hasNoSize = (view: ViewName): boolean => ['frozen', 'missing', 'duration', 'cycling'].includes(view);

function describe({ feature, view, least, most }: Allowance): Dismissal['features'][number] {
  const direction = hasNoSize(view) || view === 'noise' ? null : least < 0 ? 'low' : 'high';
  return { feature, view, direction, size: hasNoSize(view) ? null : Math.max(-least, most) };
}
