import { z } from 'zod';
import type { Incident, Result, StreamSummary } from '../../detector/messages.js';
import { isOfRuns } from '../../wording/troubles.js';
import type { Clock } from '../clock.js';
import { entrySchema, isBackfill, isLate, PROMPT, RUSH, timeOf, type Entry } from './notifiable-entry.js';
import { lifeOf, type LiveKey } from './key.js';

/** How long an incident with an old date is watched, to tell a backfill from a device whose clock is wrong. */
const PROBATION = 10_000;
/** A closed incident stays this long after it was first handed over, which outlasts any change of dispatcher. */
const KEPT_CLOSED = 600_000;
export const MOST_ENTRIES = 5000;

export const notifiableSchema = z.object({
  /** What the log held when this state began, and when that was. */
  history: z.object({ end: z.number(), at: z.number() }),
  entries: z.array(entrySchema),
});
export type StoredNotifiable = z.infer<typeof notifiableSchema>;

interface Rules {
  /** In milliseconds. */
  maxDelay: number;
  /** Whether history is copied into the log after the first start, so that only its dates can tell it. */
  historyTrails: boolean;
}

/** An incident that somebody should hear of: its first and latest messages. */
export interface ReportedIncident extends Pick<Entry, 'first' | 'last' | 'foundAt'> {
  late: boolean;
}

/**
 * A partition's incidents that are worth a notice, which leaves out history. It is checkpointed with the keys and a
 * silent replay fills it too, so no crash can come between an incident and its notice.
 */
export class NotifiableIncidents {
  unsaved: boolean;
  /** Changes whenever `reported` would. */
  version = 0;
  /** Entries lost for want of room. */
  dropped = 0;
  /** The end of the log when this replica took it over. */
  backlogEnd = 0;
  private history: StoredNotifiable['history'];
  private readonly entries: Map<string, Entry>;
  /** The faults whose standing is `history`, by key. */
  private readonly dormant = new Map<string, Set<Entry>>();
  private readonly onProbation = new WeakMap<Entry, LiveKey>();
  /** The latest event time of any key. */
  private newest = -Infinity;
  private readonly handedOverAt = new WeakMap<Entry, number>();

  constructor(
    stored: StoredNotifiable | null,
    /** Until when the partition is known to have been up to date, by the daemon's clock. */
    public listenedUntil: number,
    private readonly rules: Rules,
    private readonly clock: Clock,
  ) {
    this.unsaved = !stored;
    this.history = stored?.history ?? { end: 0, at: 0 };
    this.entries = new Map(stored?.entries.map((entry) => [entry.first.id, entry]));
    for (const entry of this.entries.values()) this.index(entry);
  }

  /** Takes every offset below `end` for history. */
  beginAt(end: number): void {
    this.history = { end, at: this.clock.now() };
    this.changed();
  }

  isHistory(offset: number): boolean {
    return offset < this.history.end;
  }

  /** Agrees with keys that were changed behind its back, by `state reset` or by a release that kept no such record. */
  reconcile(keys: readonly { summary: Pick<StreamSummary, 'incident' | 'otherIncidents'> }[]): void {
    const open = keys.flatMap(({ summary }) => [summary.incident ?? [], summary.otherIncidents ?? []].flat());
    const ids = new Set(open.map(({ id }) => id));
    const faulty = new Set(open.filter(({ type }) => type === 'anomaly').map(({ key }) => key));
    for (const entry of this.entries.values()) {
      const { id, key, type, state } = entry.last;
      const behindFault = type === 'silence' && faulty.has(key);
      if (state !== 'closed' && !ids.has(id) && !behindFault) this.remove(entry);
    }
    for (const incident of open) {
      if (this.entries.has(incident.id) || this.entries.size >= MOST_ENTRIES) continue;
      this.add({ first: incident, last: incident, foundAt: this.clock.now(), standing: 'news', missed: false });
    }
  }

  /** `offset` is where the partition stands. An incident of runs has no live `key`, and is history only by its offset. */
  note(incident: Incident, key: LiveKey | null, offset: number): void {
    const entry = this.entries.get(incident.id);
    if (!entry) {
      if (incident.state === 'opened') this.open(incident, key, offset);
      return;
    }
    entry.last = incident;
    this.changed();
    if (incident.state === 'closed') {
      if (this.isHistory(offset) || entry.standing === 'history' || isBackfill(entry, this.clock.now()))
        this.remove(entry);
    } else if (!key && entry.standing === 'history' && !this.isHistory(offset)) {
      this.wake(entry);
    }
  }

  noteTime(time: number | null): void {
    if (time !== null && time > this.newest) this.newest = time;
  }

  /** A fault that began in history is news once it shows in a fresh event: as an anomaly, or beyond its rule's limit. */
  noteAnomaly({ key, time, anomaly, rules }: Result, offset: number): void {
    const entries = this.dormant.get(key);
    if (!entries || (this.isHistory(offset) && !this.isFresh(time, 0))) return;
    for (const entry of entries) {
      const { rule } = entry.first;
      if (rule === undefined ? anomaly : rules?.includes(rule)) this.wake(entry);
    }
  }

  /** Ends probations, and lets go of what closed long ago. `handedOver`: whether the dispatcher can see what is reported. */
  age(handedOver: boolean): void {
    const now = this.clock.now();
    for (const entry of this.entries.values()) {
      if (entry.standing === 'probation' && now - entry.foundAt >= PROBATION) {
        const key = this.onProbation.get(entry);
        entry.standing = key && this.endedInBackfill(key) ? 'history' : 'news';
        this.index(entry);
        this.changed();
      }
      if (entry.last.state !== 'closed') continue;
      if (!handedOver || !this.handedOverAt.has(entry)) this.handedOverAt.set(entry, now);
      else if (now - this.handedOverAt.get(entry)! > KEPT_CLOSED) this.remove(entry);
    }
  }

  reported(): ReportedIncident[] {
    return [...this.entries.values()]
      .filter(({ standing }) => standing === 'news')
      .map((entry) => ({ first: entry.first, last: entry.last, foundAt: entry.foundAt, late: isLate(entry) }));
  }

  /** The ids of the incidents that are not news, or not yet. */
  withheld(offset: number): string[] {
    const entries = [...this.entries.values()];
    return entries.filter(({ standing }) => standing !== 'news' || this.isHistory(offset)).map(({ first }) => first.id);
  }

  snapshot(): StoredNotifiable {
    return { history: this.history, entries: [...this.entries.values()] };
  }

  private open(incident: Incident, key: LiveKey | null, offset: number): void {
    const foundAt = this.clock.now();
    const entry: Entry = { first: incident, last: incident, foundAt, standing: 'news', missed: false };
    if (key) {
      // A key that is scored out of turn has been heard past this incident.
      const heardAt = Math.min(key.lastOffset, offset);
      const wasAway = heardAt < this.backlogEnd || foundAt - this.listenedUntil > PROMPT;
      [entry.standing, entry.missed] = [
        this.standingOf(incident, key, heardAt),
        incident.type === 'anomaly' && wasAway,
      ];
      if (entry.standing === 'probation') this.onProbation.set(entry, key);
    } else if (this.isHistory(offset)) {
      entry.standing = 'history';
    }
    this.add(entry);
  }

  private standingOf({ type, basis, updatedAt }: Incident, key: LiveKey, heardAt: number): Entry['standing'] {
    const inHistory = this.isHistory(heardAt);
    if (type === 'anomaly') {
      // A limit that was broken is worth knowing of, however late the log is uploaded.
      const isDoubtful = basis === 'rule' ? this.predatesStart(timeOf(updatedAt)) : this.isOld(timeOf(updatedAt));
      return inHistory ? 'history' : isDoubtful ? 'probation' : 'news';
    }
    const bygone = inHistory ? !this.isFresh(updatedAt, key.overdueAfter) : this.endedInBackfill(key);
    return bygone ? 'history' : 'news';
  }

  /** Whether its whole life came in a rush, and was over long before the events of other keys. */
  private endedInBackfill(key: LiveKey): boolean {
    const { first, last } = lifeOf(key);
    const rushed = key.firstSeen !== null && last - first > RUSH * (key.lastSeen - key.firstSeen);
    return rushed && this.isOld(last) && last < this.newest - this.rules.maxDelay;
  }

  private isOld(time: number): boolean {
    return time < this.listenedUntil - this.rules.maxDelay || this.predatesStart(time);
  }

  private predatesStart(time: number): boolean {
    return this.rules.historyTrails && time < this.history.at - PROMPT;
  }

  private isFresh(time: string | null, allowance: number): boolean {
    return timeOf(time) > this.history.at - PROMPT - allowance;
  }

  private add(entry: Entry): void {
    if (this.entries.size >= MOST_ENTRIES) this.makeRoom();
    this.entries.set(entry.first.id, entry);
    this.index(entry);
    this.changed();
  }

  /** A tenth at a time, so that a storm does not sort them all for each incident. Open faults go last. */
  private makeRoom(): void {
    const worth = (entry: Entry) =>
      this.handedOverAt.has(entry) ? 0 : entry.last.type === 'silence' ? 1 : entry.last.state === 'closed' ? 2 : 3;
    const ranked = [...this.entries.values()].sort((a, b) => worth(a) - worth(b));
    for (const entry of ranked.slice(0, MOST_ENTRIES / 10)) {
      if (worth(entry) > 0 && entry.standing === 'news') this.dropped++;
      this.remove(entry);
    }
  }

  private index(entry: Entry): void {
    const { type, key } = entry.first;
    if (entry.standing !== 'history' || type !== 'anomaly' || isOfRuns(entry.first)) return;
    this.dormant.set(key, (this.dormant.get(key) ?? new Set<Entry>()).add(entry));
  }

  private unindex(entry: Entry): void {
    const entries = this.dormant.get(entry.first.key);
    if (entries?.delete(entry) && entries.size === 0) this.dormant.delete(entry.first.key);
  }

  private wake(entry: Entry): void {
    this.unindex(entry);
    Object.assign(entry, { standing: 'news', foundAt: this.clock.now() });
    this.changed();
  }

  private remove(entry: Entry): void {
    this.entries.delete(entry.first.id);
    this.unindex(entry);
    this.changed();
  }

  private changed(): void {
    this.unsaved = true;
    this.version++;
  }
}
