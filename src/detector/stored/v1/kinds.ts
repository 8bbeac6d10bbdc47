/** Format 1 stored kinds, faces, components and refit jobs as objects. These read them, and give runs of doubles. */
import { z } from 'zod';
import { SUPPORT_METHODS } from '../../../extremes/support.js';
import { COMPONENTS, KINDS } from '../../kinds/flat.js';
import { newKind } from '../../kinds/shelf.js';
import { storedCount as count } from '../../snapshot.js';

const face = z.array(count).min(1);
const positive = z.number().positive();

const profile = z
  .object({ coordinates: face, strengths: z.array(z.number().min(0)) })
  .refine(
    ({ coordinates, strengths }) => coordinates.length === strengths.length,
    'expected a strength for each sensor',
  );

const kind = z.object({
  face,
  profile,
  known: z.boolean(),
  firstRun: count.default(0),
  episodes: z.array(z.array(z.number().min(0))),
  occurrences: count,
  count,
  latestCount: count,
  lastTime: z.number().nullable(),
  lastEvent: count,
  lastRun: count,
});

const component = z
  .object({ face, weight: positive, centre: z.array(positive), concentration: positive, noiseRate: positive })
  .refine(({ face, centre }) => face.length === centre.length, 'expected a share for each sensor');

/** An episode had a strength for each sensor of the face. */
const episodesOf = ({ face, episodes }: Pick<z.infer<typeof kind>, 'face' | 'episodes'>) =>
  episodes.map((strengths) => ({ coordinates: face, strengths }));

export const oldKinds = z
  .array(kind.transform((old) => ({ ...old, signature: old.profile, episodes: episodesOf(old) })))
  .transform(KINDS.flatten);
export const oldComponents = z.array(component).transform(COMPONENTS.flatten);

export const oldCounts = z
  .array(z.tuple([face, count, count, count]))
  .transform((rows) => new Float64Array(rows.flatMap(([face, ...counts]) => [...counts, face.length, ...face])));

const sample = kind.pick({ face: true, known: true, episodes: true }).transform((known) => ({
  ...newKind(known.face, { coordinates: [], strengths: [] }, 0),
  ...known,
  episodes: episodesOf(known),
}));

/** It had already left out the episodes that were not to be fitted. */
export const oldJob = z
  .object({
    estimator: z.enum(SUPPORT_METHODS),
    event: count,
    kinds: z.array(sample).transform(KINDS.flatten),
    start: oldComponents,
  })
  .transform((job) => ({ ...job, since: -1 }));
