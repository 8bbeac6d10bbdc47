import { z } from 'zod';
import type { Incident } from '../detector/messages.js';
import { storedCount } from '../detector/snapshot.js';
import { storedRow } from './statistics.js';

export const storedFindingSchema = z.object({
  /** With its figures up to date, which the last message about it may not be. */
  incident: z.custom<Incident>((value) => typeof value === 'object' && value !== null),
  /** The peak score in that message. */
  told: z.number(),
  /** How many of the latest runs in a row have looked repaired. */
  calm: storedCount,
  /** The first contributor, and the residual from which that is a finding, with its sign. */
  sensor: z.string(),
  bar: z.number(),
  /** That sensor, run by run: when each run ended, its mean, and what its sisters or its early runs would have. */
  series: z.object({ times: storedRow, values: storedRow, expected: storedRow }),
});
