import { z } from 'zod';
import { storedCount as count, storedDoubles } from '../snapshot.js';
import { readFaces, readKinds } from './flat.js';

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

const common = {
  trail: z.object({ sums: storedDoubles, weight: z.number().min(0) }),
  /** The face of the last anomaly's kind. */
  latest: face.nullable(),
  run: count,
  names: z.array(z.tuple([z.string(), z.string()])),
  wantsRefit: z.boolean(),
};

export const storedCatalogueSchema = z.discriminatedUnion('version', [
  z.object({
    version: z.literal(1),
    faces: z.object({ counts: z.array(z.tuple([face, count, count, count])), events: count }),
    kinds: z.array(kind),
    ...common,
  }),
  z.object({
    version: z.literal(2),
    faces: z.object({ counts: storedDoubles.transform(readFaces), events: count }),
    kinds: storedDoubles.transform(readKinds),
    ...common,
  }),
]);

export type StoredCatalogue = z.output<typeof storedCatalogueSchema>;

const component = z
  .object({ face, weight: positive, centre: z.array(positive), concentration: positive, noiseRate: positive })
  .refine(({ face, centre }) => face.length === centre.length, 'expected a share for each sensor');

export const storedFitSchema = z.object({ event: count, components: z.array(component) }).nullish();
