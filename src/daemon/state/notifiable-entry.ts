import { z } from 'zod';
import type { Incident } from '../../detector/messages.js';
import { isOfRuns } from '../../wording/troubles.js';
import { published } from './stored.js';

/** What is older than this when it is found is late, in milliseconds. */
export const PROMPT = 120_000;
/** Events whose times pass this much faster than the clock are being sent from a recording. */
export const RUSH = 2;

export const entrySchema = z.object({
  first: published<Incident>(),
  last: published<Incident>(),
  /** By the daemon's clock. */
  foundAt: z.number(),
  /** `history`: it waits for a sign that it still goes on. `probation`: it is dated long ago. */
  standing: z.enum(['news', 'history', 'probation']),
  /** Whether it happened while the daemon was not listening. */
  missed: z.boolean(),
});
export type Entry = z.infer<typeof entrySchema>;

/** NaN with no time, which is then neither fresh nor old. */
export const timeOf = (time: string | null): number => Date.parse(time ?? '');

/** A device with a wrong clock lives through its incident, where a backfill rushes through it. */
export function isBackfill({ standing, first, last, foundAt }: Entry, now: number): boolean {
  const [byEvents, byClock] = [timeOf(last.closedAt) - timeOf(first.updatedAt), now - foundAt];
  return standing === 'probation' && byEvents > RUSH * byClock;
}

export function isLate({ first, last, foundAt, missed }: Entry): boolean {
  if (first.type === 'silence' || isOfRuns(first)) return false;
  const [over, delayed] = [last.state === 'closed', foundAt - timeOf(first.updatedAt) > PROMPT];
  return missed ? over || delayed : over && delayed;
}
