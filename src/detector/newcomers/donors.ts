import { z } from 'zod';
import type { Model } from '../model.js';
import { storedCount } from '../snapshot.js';

/** A key's model is offered each time that it has learned this many more events. */
export const MATURE = 2048;
/** A class keeps a few, since any one of its machines may be a little odd. */
const PER_CLASS = 3;
const MOST_DONORS = 12;
/** Keys of no declared class are sisters when they have this share of their sensors in common. */
export const SAME_SENSORS = 0.5;

export const storedDonorSchema = z.object({
  key: z.string(),
  class: z.string().optional(),
  sensors: z.array(z.string()),
  events: storedCount,
  bytes: storedCount,
  model: z.array(z.tuple([z.string(), z.unknown()])),
});

/** A copy of a sound, mature key's model. It is never changed. */
export type Donor = z.infer<typeof storedDonorSchema>;

type Candidate = Omit<Donor, 'model' | 'bytes'>;

/** The share of all these names that are in both lists. */
export function overlap(some: readonly string[], others: readonly string[]): number {
  const known = new Set(others);
  const shared = some.filter((name) => known.has(name)).length;
  return shared / (some.length + others.length - shared);
}

/** The models that a partition's new keys may start from. */
export class Donors {
  /** It is replaced, and never changed. */
  constructor(public all: readonly Donor[]) {}

  /** Those for a key of this class, with these sensors. */
  of(className: string | undefined, sensors: readonly string[]): Donor[] {
    return this.all.filter((donor) => donor.class === className && overlap(sensors, donor.sensors) >= SAME_SENSORS);
  }

  offer(key: string, events: number, model: Model): void {
    const { settings, featureNames } = model;
    const about = { key, class: settings.class, sensors: [...featureNames], events };
    // Past its window, a model knows no more for being older.
    const kept = events <= 2 * settings.model.window && this.makeWayFor(about);
    if (!kept) return;
    const copy = model.condensed?.() ?? model;
    this.all = [...kept, { ...about, bytes: Math.ceil(copy.bytes), model: [...copy.snapshot()] }];
  }

  /** For one that another partition has. */
  borrow(donor: Donor): void {
    const kept = this.makeWayFor(donor);
    if (kept) this.all = [...kept, donor];
  }

  get bytes(): number {
    return this.all.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** The donors to keep beside a new one. Null unless there is room, or it has learned twice as much as one of them. */
  private makeWayFor(candidate: Candidate): Donor[] | null {
    const [weakest] = this.rivalsOf(candidate).toSorted((a, b) => a.events - b.events);
    return weakest && candidate.events < 2 * weakest.events ? null : this.all.filter((donor) => donor !== weakest);
  }

  /** A key has one donor at most, however its sensors change. */
  private rivalsOf(candidate: Candidate): readonly Donor[] {
    const own = this.all.filter(({ key }) => key === candidate.key);
    if (own.length > 0) return own;
    const sisters = this.of(candidate.class, candidate.sensors);
    if (sisters.length >= PER_CLASS) return sisters;
    return this.all.length >= MOST_DONORS ? this.all : [];
  }
}
