import { z } from 'zod';
import type { Contributor, Incident } from '../../detector/messages.js';
import type { Evidence } from '../../evidence/closeup.js';
import type { Clock } from '../clock.js';
import type { PendingRecords } from './pending-records.js';
import { RECORD, parseRecord, published } from './stored.js';

const HOUR = 3_600_000;
/** What an incident takes besides its evidence: its own record, and its place in memory. */
const ENTRY_BYTES = 3000;
/** Making room sorts the whole archive, so it frees enough to last a while. */
const LOW_WATER = 0.9;

export const archivedSchema = z.object({
  serial: z.int().min(0),
  incident: published<Incident>(),
  /** As in its evidence, for lists. */
  blamed: z.array(published<Contributor>()).optional(),
  /** When it closed, by the daemon's clock, so that an upload of old events is kept as long as any. */
  filedAt: z.number(),
  /** Zero if it has none, as an incident of an earlier release does not. */
  evidenceBytes: z.int().min(0),
});
export type Archived = z.infer<typeof archivedSchema>;

/** A partition's closed incidents. Their evidence is only in the store, where no later checkpoint touches it. */
export class Archive {
  /** Oldest first. */
  private readonly entries: Map<string, Archived>;
  private nextSerial: number;
  private bytes: number;

  constructor(
    stored: readonly Archived[],
    private readonly records: PendingRecords,
    private readonly mostBytes: () => number,
    private readonly clock: Clock,
  ) {
    this.entries = new Map(stored.map((entry) => [entry.incident.id, entry]));
    this.nextSerial = (stored.at(-1)?.serial ?? -1) + 1;
    this.bytes = stored.reduce((sum, entry) => sum + bytesOf(entry), 0);
  }

  get size(): number {
    return this.entries.size;
  }

  get incidents(): Incident[] {
    return Array.from(this.entries.values(), ({ incident }) => incident);
  }

  get(id: string): Archived | undefined {
    return this.entries.get(id);
  }

  /** Adds an incident, or replaces its evidence. */
  file(incident: Incident, evidence: Evidence | null): void {
    const known = this.entries.get(incident.id);
    const { serial, filedAt } = known ?? { serial: this.nextSerial++, filedAt: this.clock.now() };
    const evidenceBytes = evidence ? this.records.put(RECORD.evidence(serial), evidence) : 0;
    const entry = { serial, incident, blamed: evidence?.blamed, filedAt, evidenceBytes };
    this.records.put(RECORD.incident(serial), entry);
    this.entries.set(incident.id, entry);
    this.bytes += bytesOf(entry) - (known ? bytesOf(known) : 0);
    this.makeRoom();
  }

  async evidence(id: string, reader: { evidence(serial: number): Promise<Evidence | null> }): Promise<Evidence | null> {
    const entry = this.entries.get(id);
    if (!entry?.evidenceBytes) return null;
    const name = RECORD.evidence(entry.serial);
    const record = this.records.get(name);
    return record ? parseRecord(name, record, published<Evidence>()) : reader.evidence(entry.serial);
  }

  /** Deletes what closed before this time, and whatever is past the room. */
  prune(before: number): void {
    for (const entry of this.entries.values()) {
      if (entry.filedAt >= before) break;
      this.remove(entry);
    }
    this.makeRoom();
  }

  /** For a store that has been emptied. The evidence is lost with it. */
  rewriteAll(): void {
    for (const { incident, serial } of [...this.entries.values()]) {
      if (this.entries.has(incident.id) && !this.records.isWaiting(RECORD.evidence(serial))) this.file(incident, null);
    }
  }

  private makeRoom(): void {
    const most = this.mostBytes();
    if (this.bytes <= most) return;
    for (const entry of mostCrowdedFirst([...this.entries.values()])) {
      if (this.bytes <= LOW_WATER * most) break;
      this.remove(entry);
    }
  }

  private remove(entry: Archived): void {
    const { serial, incident } = entry;
    this.entries.delete(incident.id);
    this.bytes -= bytesOf(entry);
    this.records.remove(RECORD.incident(serial));
    this.records.remove(RECORD.evidence(serial));
  }
}

/**
 * The order in which to give up incidents, so that every key and every hour gets an even share of the room. A key that
 * flaps loses its own oldest. A storm across the fleet keeps its first incidents, and takes nothing from other hours.
 */
function mostCrowdedFirst(oldestFirst: readonly Archived[]): Archived[] {
  const [onKey, inHour] = [counter<string>(), counter<number>()];
  return oldestFirst
    .toReversed()
    .map((entry) => ({ entry, place: onKey(entry.incident.key) }))
    .sort((a, b) => a.place - b.place || a.entry.serial - b.entry.serial)
    .map(({ entry, place }) => ({ entry, place: Math.max(place, inHour(hourOf(entry))) }))
    .sort((a, b) => b.place - a.place || a.entry.serial - b.entry.serial)
    .map(({ entry }) => entry);
}

const bytesOf = ({ evidenceBytes }: Archived): number => ENTRY_BYTES + evidenceBytes;

const hourOf = ({ incident: { openedAt }, filedAt }: Archived): number =>
  Math.floor((openedAt === null ? filedAt : Date.parse(openedAt)) / HOUR);

/** A function that says how often it has been given a group, this time included. */
function counter<Group>(): (group: Group) => number {
  const counts = new Map<Group, number>();
  return (group) => {
    const count = (counts.get(group) ?? 0) + 1;
    counts.set(group, count);
    return count;
  };
}
