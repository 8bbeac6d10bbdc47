import { isDeepStrictEqual } from 'node:util';
import { milliseconds } from '../../detector/duration.js';
import type { Donor } from '../../detector/newcomers/donors.js';
import { KindLabels } from '../../detector/kinds/labels.js';
import type { Clock } from '../clock.js';
import type { Context } from '../context.js';
import type { Output } from '../ports/sink.js';
import { Archive, type Archived } from './archive.js';
import { Audit, type Audited } from './audit.js';
import { NotifiableIncidents, type StoredNotifiable } from './notifiable.js';
import type { Draft } from './draft.js';
import { Effects } from './effects.js';
import { FleetLink } from './fleet-link.js';
import type { KeptModel } from './kept-model.js';
import { KeyFactory } from './key-factory.js';
import { Keys } from './keys.js';
import { Lineage } from './lineage.js';
import { MB } from './machine.js';
import { restoreOutbox, storeOutbox } from './outbox.js';
import { PendingRecords } from './pending-records.js';
import type { CheckpointReader } from './reader.js';
import { Recent } from './recent.js';
import type { SharedModels, StoredShared } from './shared-models.js';
import { RECORD, VERSION, emptyHead, type Card, type Head, type Place, type StoredRecent } from './stored.js';

const KEYS_PER_LOAD = 100;
const NOWHERE: Place = { offset: 0, identity: null, partitions: 0 };

interface Loaded {
  head: Head;
  cards: Card[];
  recent: StoredRecent | null;
  notifiable: StoredNotifiable | null;
  archived: Archived[];
  audited: Audited[];
  shared: StoredShared[];
  donors: Donor[];
}

/** Everything that a partition's checkpoint holds, as live objects. */
export class PartitionState {
  readonly keys: Keys;
  readonly shared: SharedModels;
  readonly recent: Recent;
  readonly notifiable: NotifiableIncidents;
  readonly archive: Archive;
  readonly audit: Audit;
  readonly kinds: KindLabels;
  readonly lineage: Lineage;
  readonly fleet: FleetLink;
  readonly effects = new Effects();
  /** The next offset to process, and the log that it belongs to. */
  place: Place;
  /** Output that may be published only once this state is in the store. */
  outbox: Output | null;
  /** Set by whoever changes more than a key. */
  changed = false;
  /** False while a change is half made. Such a state must never be stored. */
  whole = true;
  /** When its last checkpoint was cut, which also tells that checkpoint from any other. */
  private cutAt: number;
  writtenAt: number;
  /** No mute or freeze ends before this time, by the daemon's clock. */
  nextExpiry = 0;
  private readonly pending = new PendingRecords();
  private readonly clock: Clock;

  private constructor(partition: string, context: Context, loaded: Loaded) {
    const { head, cards, recent, notifiable, archived, audited, shared } = loaded;
    const { notify, kafka, evidence, audit } = context.settings;
    const clock = (this.clock = context.clock);
    this.place = head.place ?? NOWHERE;
    const room = () => (evidence.maxMb * MB) / Math.max(1, this.place.partitions);
    this.archive = new Archive(archived, this.pending, room, clock);
    this.audit = new Audit(audited, this.pending, audit.maxEntries);
    const factory = new KeyFactory(partition, context, shared, (incident, evidence) =>
      this.effects.add(() => this.archive.file(incident, evidence)),
    );
    this.keys = new Keys(cards, head.nextSerial, factory, context);
    this.shared = factory.shared;
    this.recent = new Recent(recent?.anomalies ?? []);
    this.recent.unsaved = !recent || recent.incidents.length > 0;
    for (const incident of recent?.incidents ?? []) if (incident.state === 'closed') this.archive.file(incident, null);
    const rules = { maxDelay: milliseconds(notify.maxDelay), historyTrails: kafka.repartition };
    this.notifiable = new NotifiableIncidents(notifiable, head.listenedUntil ?? head.writtenAt, rules, clock);
    this.notifiable.reconcile(cards);
    this.kinds = new KindLabels(head);
    this.lineage = new Lineage(clock, head.lineage);
    this.fleet = new FleetLink(partition, context.classes.shortestRun, head.fleet, loaded.donors, clock.now());
    // What marks its messages to the fleet stage must be stored before the first is sent.
    this.changed = !head.fleet;
    this.outbox = restoreOutbox(head);
    this.writtenAt = this.cutAt = head.writtenAt;
  }

  static empty(partition: string, context: Context): PartitionState {
    return new PartitionState(partition, context, {
      head: emptyHead(context.clock.now()),
      cards: [],
      recent: null,
      notifiable: null,
      archived: [],
      audited: [],
      shared: [],
      donors: [],
    });
  }

  /** Brings the most recently active keys into memory, as far as the budget goes. The others load when needed. */
  static async load(partition: string, context: Context, reader: CheckpointReader, head: Head) {
    const [cards, recent, shared] = [await reader.cards(head), await reader.recent(), await reader.sharedModels(head)];
    const state = new PartitionState(partition, context, {
      head,
      cards,
      recent,
      notifiable: await reader.notifiable(head),
      archived: await reader.archive(head),
      audited: await reader.audit(head),
      shared,
      donors: await reader.donors(),
    });
    const waiting = cards.toSorted((a, b) => a.lastSeen - b.lastSeen);
    while (waiting.length > 0 && state.bytes < context.memory.share) {
      await state.keys.load(waiting.splice(-KEYS_PER_LOAD), reader);
    }
    return state;
  }

  get bytes(): number {
    return this.shared.all.reduce(
      (sum, { model }) => sum + model.bytes,
      this.keys.bytes + this.fleet.commons.donors.bytes,
    );
  }

  /** False until it has been matched to a log. */
  get placed(): boolean {
    return this.place !== NOWHERE;
  }

  get unsaved(): boolean {
    return (
      this.changed || this.keys.unsaved.exist || this.recent.unsaved || this.notifiable.unsaved || this.pending.unsaved
    );
  }

  /** Whether memory alone holds all of it. */
  get selfContained(): boolean {
    return this.whole && !this.keys.someStored;
  }

  get models(): KeptModel[] {
    return [...this.shared.all, ...[...this.keys.live].filter(({ ownsModel }) => ownsModel).map(({ kept }) => kept)];
  }

  /** Whether this is exactly the state of that checkpoint, so that there is no need to load it. */
  matches({ writtenAt, place }: Head): boolean {
    return this.whole && !this.unsaved && writtenAt === this.cutAt && isDeepStrictEqual(place, this.place);
  }

  /** For a state that is being dropped: frees at once the memory that the collector cannot see. */
  shelve(): void {
    for (const { stream } of this.keys.live) stream.shelve();
  }

  /** Runs a change that may fail or be abandoned halfway. */
  async mutate<T>(change: () => T | Promise<T>): Promise<T> {
    this.whole = false;
    const outcome = await change();
    this.whole = true;
    return outcome;
  }

  moveTo(place: Place): void {
    this.changed ||= !isDeepStrictEqual(place, this.place);
    this.place = place;
    if (this.outbox) this.outbox.next = place.offset;
  }

  advance(offset: number): void {
    if (offset <= this.place.offset) return;
    this.place.offset = offset;
    this.changed = true;
  }

  /** Makes the next checkpoint a complete one, for a store that has lost the earlier ones. */
  rewriteAll(): void {
    for (const kept of this.models) kept.rewriteAll();
    for (const key of this.keys.live) this.keys.touch(key);
    this.archive.rewriteAll();
    this.audit.rewriteAll();
    this.fleet.rewriteAll();
    this.changed = this.recent.unsaved = this.notifiable.unsaved = true;
  }

  /** What has changed since the last cut, as it is at this call. Events may flow again at once. */
  cut(): Promise<Draft> {
    this.cutAt = Math.max(this.clock.now(), this.cutAt + 1);
    const { draft } = this.keys.unsaved;
    draft.add(RECORD.head, { ...this.head(this.shared.capture(draft)), fleet: this.fleet.capture(draft) });
    if (this.recent.unsaved) draft.add(RECORD.recent, this.recent.snapshot());
    if (this.notifiable.unsaved) draft.add(RECORD.notifiable, this.notifiable.snapshot());
    this.pending.capture(draft);
    this.changed = this.recent.unsaved = this.notifiable.unsaved = false;
    return this.keys.gather();
  }

  /** The store has the last cut. */
  written(): void {
    this.writtenAt = this.clock.now();
    this.pending.written();
    this.keys.unsaved.written();
  }

  private head(shared: Pick<Head, 'shared' | 'classModels'>): Head {
    const { place, keys, outbox } = this;
    const { size, nextSerial } = keys;
    return {
      version: VERSION,
      writtenAt: this.cutAt,
      place,
      keys: size,
      nextSerial,
      archived: this.archive.size,
      audited: this.audit.size,
      ...shared,
      ...this.kinds.snapshot(),
      lineage: this.lineage.snapshot(),
      listenedUntil: this.notifiable.listenedUntil,
      outbox: storeOutbox(outbox),
    };
  }
}
