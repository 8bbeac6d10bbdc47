/** What the policy knows of a stretch of trouble, from its first unusual event until calm returns. */
import { z } from 'zod';
import type { Observation } from '../observation.js';
import { storedCount } from '../snapshot.js';
import { mostNarrow } from './culprits.js';

/** A sensor is travelling once it is this many standard deviations out, and this many times as far as at first. */
const FAR = 50;
const FARTHER = 3;

export const stretchSchema = z.object({
  /** Its events, the unusual ones, and its milliseconds without breaks. */
  events: storedCount,
  unusual: storedCount,
  elapsed: z.number().min(0),
  /** How many events in a row have been plainly out, and how many ordinary. */
  run: storedCount,
  calm: storedCount,
  /** Whether it has been gross at all, from its onset, and in many sensors. */
  gross: z.boolean(),
  abrupt: z.boolean(),
  broad: z.boolean(),
  /** Whether it looks like the machine on its way to another state, and how far out it began. */
  underWay: z.boolean(),
  reach: z.number().min(0),
  /** The sensors that leapt at its onset, and those that were last held back. */
  leapt: z.array(storedCount),
  held: z.array(storedCount),
  /** The events that were learned for want of credit. */
  admitted: storedCount,
});
export type Stretch = z.infer<typeof stretchSchema>;

export const NO_STRETCH: Readonly<Stretch> = {
  ...{ events: 0, unusual: 0, elapsed: 0, run: 0, calm: 0, admitted: 0, reach: 0 },
  ...{ gross: false, abrupt: false, broad: false, underWay: false, leapt: [], held: [] },
};

/** Many sensors leapt together, even if only one ended up out of its range; or one goes on and on, like an altitude. */
export function isUnderWay({ leapt, held, reach }: Stretch, { size, levels }: Observation): boolean {
  return leapt.length > mostNarrow(size) || held.some((j) => Math.abs(levels[j]) > Math.max(FAR, FARTHER * reach));
}
