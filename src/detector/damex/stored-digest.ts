import { z } from 'zod';
import type { DigestPoints } from '../../extremes/rolling/digest.js';
import { storedDoubles } from '../snapshot.js';

const isCounts = (value: unknown) => value instanceof Uint16Array || value instanceof Uint32Array;

export const storedDigest = z
  .object({ values: storedDoubles, counts: z.custom<DigestPoints['counts']>(isCounts, 'expected counts') })
  .refine(({ values, counts }) => values.length === counts.length, 'expected a count for each value');
