import { z } from 'zod';
import { storedFeaturesSchema } from './features.js';
import { storedKindsSchema } from './kinds-keeper.js';
import { storedHistorySchema } from './profile/history.js';
import { storedProfileSchema } from './profile/profile.js';
import { storedRanksSchema } from './ranks/rolling-ranks.js';
import { checkVersion, SnapshotError, storedCount, type Snapshot } from './snapshot.js';

const VERSION = 1;

const storedModelSchema = z
  .object({
    /** Counts fresh starts, so that the parts of a new life get new names. */
    life: storedCount,
    train: storedCount,
    freeze: z.boolean(),
    features: storedFeaturesSchema,
    history: storedHistorySchema.nullable(),
    profile: storedProfileSchema,
    ranks: storedRanksSchema,
    kinds: storedKindsSchema,
  })
  .refine(({ features, profile }) => features.length === profile.sensors.length, 'expected a sensor for each feature');
export type StoredModel = z.infer<typeof storedModelSchema>;

const headSchema = z.object({
  version: z.int(),
  panes: z.array(z.string()),
  fit: z.string().nullable(),
  model: z.looseObject({ ranks: z.looseObject({}), kinds: z.looseObject({}) }),
});

/** Sets the immutable pieces apart, under names of their own. */
export function toParts({ ranks, kinds, ...model }: StoredModel): Snapshot {
  const parts = new Map<string, unknown>();
  const setApart = (name: string, part: unknown) => (parts.set(name, part), name);
  const panes = ranks.closed.map((pane, i, { length }) =>
    setApart(`pane/${model.life}/${ranks.closedEver - length + i}`, pane),
  );
  const fit = kinds.fit === null ? null : setApart(`fit/${model.life}/${kinds.schedule.fits}`, kinds.fit);
  const rest = { ...model, ranks: { ...ranks, closed: null }, kinds: { ...kinds, fit: null } };
  return parts.set('head', { version: VERSION, panes, fit, model: rest });
}

export function fromParts(parts: Snapshot): StoredModel {
  const part = (name: string) => {
    if (!parts.has(name)) throw new SnapshotError(`cannot restore the model: its part ${name} is missing`);
    return parts.get(name);
  };
  checkVersion('the model', part('head'), VERSION);
  const { panes, fit, model } = headSchema.parse(part('head'));
  return storedModelSchema.parse({
    ...model,
    ranks: { ...model.ranks, closed: panes.map(part) },
    kinds: { ...model.kinds, fit: fit && part(fit) },
  });
}
