import { z } from 'zod';
import { storedCount as count, storedDoubles } from '../snapshot.js';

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

export const storedCatalogueSchema = z.object({
  version: z.literal(1),
  faces: z.object({
    /** The face, its recent and earlier counts, and its last event. Tuples, because every checkpoint holds many. */
    counts: z.array(z.tuple([face, count, count, count])),
    events: count,
  }),
  trail: z.object({ sums: storedDoubles, weight: z.number().min(0) }),
  kinds: z.array(kind),
  /** The face of the last anomaly's kind. */
  latest: face.nullable(),
  run: count,
  names: z.array(z.tuple([z.string(), z.string()])),
  wantsRefit: z.boolean(),
});

export type StoredCatalogue = z.infer<typeof storedCatalogueSchema>;

const component = z
  .object({ face, weight: positive, centre: z.array(positive), concentration: positive, noiseRate: positive })
  .refine(({ face, centre }) => face.length === centre.length, 'expected a share for each sensor');

export const storedFitSchema = z.object({ event: count, components: z.array(component) }).nullish();
