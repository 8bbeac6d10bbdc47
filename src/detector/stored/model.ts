import { z } from 'zod';
import { storedKindsSchema } from '../kinds/keeper.js';
import { storedHistorySchema } from '../learning/warm-up.js';
import { storedProfileSchema } from '../profile.js';
import { storedAttendanceSchema } from '../sensors/attendance.js';
import { storedFeaturesSchema } from '../sensors/features.js';
import { storedWordsSchema } from '../sensors/state-words.js';
import type { DetectorSettings } from '../settings.js';
import { checkVersion, partOf, storedCount, type Snapshot } from '../snapshot.js';
import { upgradeModel } from './v1/model.js';

/** Format 3 added the method `damex`, keeps whole episodes in the kinds, and names the layout of each block. */
export const MODEL_VERSION = 3;

const storedModelSchema = z.object({
  /** Counts fresh starts, so that the parts of a new life get new names. */
  life: storedCount,
  train: storedCount,
  freeze: z.boolean(),
  features: storedFeaturesSchema,
  words: storedWordsSchema.optional(),
  attendance: storedAttendanceSchema.optional(),
  /** The events of the warm-up, until there is a profile. */
  history: storedHistorySchema,
  profile: storedProfileSchema.nullable(),
  kinds: storedKindsSchema,
});
export type StoredModel = z.infer<typeof storedModelSchema>;

const headSchema = z.object({
  version: z.int(),
  /** The names of the other parts. */
  fit: z.string().nullable(),
  slots: z.string().nullable().default(null),
  model: z.looseObject({ kinds: z.looseObject({}) }),
});
const withCalendarSchema = z.object({ profile: z.looseObject({ calendar: z.looseObject({}) }) });

/** Sets apart what seldom changes, under names that change with it: the fit of the kinds, and the calendar's slots. */
export function toParts({ kinds, profile, ...rest }: StoredModel): Snapshot {
  const parts = new Map<string, unknown>();
  const calendar = profile?.calendar ?? null;
  const fit = kinds.fit === null ? null : `fit/${rest.life}/${kinds.schedule.fits}`;
  const slots = calendar && `slots/${rest.life}/${calendar.slots.sensors}/${calendar.revision}`;
  if (fit) parts.set(fit, kinds.fit);
  if (slots) parts.set(slots, calendar.slots);
  const model = {
    ...rest,
    kinds: { ...kinds, fit: null },
    profile: profile && { ...profile, calendar: calendar && { ...calendar, slots: null } },
  };
  return parts.set('head', { version: MODEL_VERSION, fit, slots, model });
}

export function fromParts(parts: Snapshot, settings: DetectorSettings['model']): StoredModel {
  const part = (name: string) => partOf(parts, name);
  checkVersion('the model', part('head'), MODEL_VERSION);
  const { version, fit, slots, model } = headSchema.parse(part('head'));
  const current: Record<string, unknown> = version > 1 ? model : upgradeModel(part('head'), part, settings);
  if (slots) {
    const { calendar, ...profile } = withCalendarSchema.parse(model).profile;
    current.profile = { ...profile, calendar: { ...calendar, slots: part(slots) } };
  }
  return storedModelSchema.parse({ ...current, kinds: { ...model.kinds, fit: fit && part(fit) } });
}

const references = new WeakMap<Snapshot, Snapshot>();

/** Every new key starts from the reference, so one of an earlier format is upgraded only once. */
export function fromReference(reference: Snapshot, settings: DetectorSettings['model']): StoredModel {
  if (!references.has(reference)) references.set(reference, toParts(fromParts(reference, settings)));
  return fromParts(references.get(reference)!, settings);
}
