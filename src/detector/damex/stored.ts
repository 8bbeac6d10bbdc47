import { z } from 'zod';
import { storedKindsSchema } from '../kinds/keeper.js';
import { storedCount, storedDoubles } from '../snapshot.js';
import { storedBatchSchema } from './batch.js';
import { storedFitSchema } from './fit.js';
import { storedPastSchema } from './past.js';
import { storedStreakSchema } from './streak.js';

export const storedRecordsSchema = z.object({
  /** Counts the changes of `learned`, which is stored apart. */
  revision: storedCount,
  learned: z.object({ past: storedPastSchema, fit: storedFitSchema }).nullable(),
  recent: z.array(storedDoubles),
  batch: storedBatchSchema.extend({ rows: z.array(storedDoubles).optional() }),
  streak: storedStreakSchema,
  held: storedCount,
  kinds: storedKindsSchema,
});
export type StoredRecords = z.infer<typeof storedRecordsSchema>;

/** A stored batch may have its own copy of its rows, which may reach further back. */
export const recentOf = ({ recent, batch: { rows = [] } }: StoredRecords) =>
  rows.length > recent.length ? rows : recent;
