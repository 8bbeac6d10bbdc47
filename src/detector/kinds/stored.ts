import { z } from 'zod';
import { SUPPORT_METHODS } from '../../extremes/support.js';
import { storedCount as count, storedDoubles } from '../snapshot.js';
import { oldComponents, oldCounts, oldJob, oldKinds } from '../stored/v1/kinds.js';

const common = {
  /** The face of the last anomaly's kind. */
  latest: z.array(count).min(1).nullable(),
  run: count,
  names: z.array(z.tuple([z.string(), z.string()])),
  wantsRefit: z.boolean(),
};

export const storedCatalogueSchema = z.discriminatedUnion('version', [
  z.object({
    version: z.literal(1),
    faces: z.object({ counts: oldCounts, events: count }),
    kinds: oldKinds,
    ...common,
  }),
  z.object({
    version: z.literal(2),
    faces: z.object({ counts: storedDoubles, events: count }),
    kinds: storedDoubles,
    ...common,
  }),
]);

export type StoredCatalogue = z.output<typeof storedCatalogueSchema>;

export const storedFitSchema = z
  .object({ event: count, components: z.union([storedDoubles, oldComponents]) })
  .nullish();
export type StoredFit = NonNullable<z.output<typeof storedFitSchema>>;

export const storedJobSchema = z.union([
  z.object({
    estimator: z.enum(SUPPORT_METHODS),
    event: count,
    since: z.int(),
    kinds: storedDoubles,
    start: storedDoubles,
  }),
  oldJob,
]);
