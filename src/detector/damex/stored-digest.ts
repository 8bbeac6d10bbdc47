import { z } from 'zod';
import type { Digest } from '../../extremes/rolling/digest.js';
import { storedDoubles } from '../snapshot.js';

const isCounts = (value: unknown) => value instanceof Uint16Array || value instanceof Uint32Array;

export const storedDigest = z
  .object({ values: storedDoubles, counts: z.custom<Digest['counts']>(isCounts, 'expected counts') })
  .refine(({ values, counts }) => values.length === counts.length, 'expected a count for each value');
