import { z } from 'zod';
import { Commons, storedClockSchema } from '../../detector/commons.js';
import type { Donor } from '../../detector/newcomers/donors.js';
import type { FleetMessage } from '../../fleet/messages.js';
import type { Envelope } from '../runs/envelope.js';
import type { Draft } from './draft.js';

export const DONORS = 'donor/';

export const storedLinkSchema = z.object({
  since: z.number(),
  sent: z.int().min(0),
  clock: storedClockSchema,
  hasRunsDue: z.boolean().optional(),
});
type StoredLink = z.infer<typeof storedLinkSchema>;

/** What a partition keeps for the fleet: its keys' commons, and the count of what it has sent to the stage. */
export class FleetLink {
  readonly commons: Commons;
  /** False for a state that is learned anew, whose silent replay would send runs that the stage has had under other marks. */
  readonly wasStored: boolean;
  /** Whether more runs came due than could be ended at once. The rest are ended before the next message. */
  hasRunsDue: boolean;
  private readonly since: number;
  private sent: number;
  /** The donors that the store has, by their place among its records. */
  private stored: readonly Donor[];

  constructor(
    private readonly partition: string,
    shortestRun: number,
    head: StoredLink | undefined,
    donors: readonly Donor[],
    now: number,
  ) {
    this.commons = new Commons(shortestRun, head?.clock, donors);
    this.wasStored = head !== undefined;
    this.hasRunsDue = head?.hasRunsDue ?? false;
    this.since = head?.since ?? now;
    this.sent = head?.sent ?? 0;
    this.stored = donors;
  }

  envelope(message: FleetMessage, partitions: number): Envelope {
    return { from: this.partition, partitions, since: this.since, serial: this.sent++, message };
  }

  /** Adds the donors that have changed to `draft`, and returns the rest, for the head. */
  capture(draft: Draft): StoredLink {
    const { all } = this.commons.donors;
    all.forEach(
      (donor, place) => donor !== this.stored[place] && draft.add(`${DONORS}${place}`, { serial: place, donor }),
    );
    this.stored = all;
    return { since: this.since, sent: this.sent, clock: this.commons.clock, hasRunsDue: this.hasRunsDue };
  }

  rewriteAll(): void {
    this.stored = [];
  }
}
