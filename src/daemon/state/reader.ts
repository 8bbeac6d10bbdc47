import { z } from 'zod';
import { storedDonorSchema, type Donor } from '../../detector/newcomers/donors.js';
import type { Snapshot } from '../../detector/snapshot.js';
import type { Evidence } from '../../evidence/closeup.js';
import { CorruptStateError } from '../errors.js';
import type { Records } from '../ports/store.js';
import type { Retry } from '../retry.js';
import { archivedSchema, type Archived } from './archive.js';
import { auditedSchema, type Audited } from './audit.js';
import { notifiableSchema, type StoredNotifiable } from './notifiable.js';
import { DONORS } from './fleet-link.js';
import type { StoredShared } from './shared-models.js';
import { RECORD, cardSchema, headSchema, isCard, keySchema, parseRecord, published, recentSchema } from './stored.js';
import type { Card, Head, Owner, StoredKey, StoredRecent } from './stored.js';

const RECORDS_PER_READ = 1000;
const sequencerSchema = keySchema.pick({ sequencer: true });

/** Reads a checkpoint's records and checks them. Throws `CorruptStateError` or `NewerStateError` for a bad one. */
export class CheckpointReader {
  /** Of all the records that it has read in lists. */
  bytesRead = 0;
  private readonly records: Records;

  constructor(records: Records, retry: Retry = (_outage, attempt) => attempt()) {
    this.records = {
      names: (prefix) => retry('store', () => records.names(prefix)),
      read: (names) => retry('store', () => records.read(names)),
    };
  }

  /** Null only when there is no checkpoint at all. */
  head(): Promise<Head | null> {
    return this.headAs(headSchema);
  }

  async headAs<T>(schema: z.ZodType<T>): Promise<T | null> {
    const [head] = await this.records.read([RECORD.head]);
    if (!head && (await this.records.names()).length === 0) return null;
    return parseRecord(RECORD.head, head, schema);
  }

  /** The records whose names begin so, in no order. */
  async all<T>(prefix: string, schema: z.ZodType<T>): Promise<T[]> {
    return this.read(await this.namesOf(prefix), schema);
  }

  async donors(): Promise<Donor[]> {
    const stored = await this.numbered(
      DONORS,
      z.object({ serial: z.int(), donor: storedDonorSchema }),
      undefined,
      'models',
    );
    return stored.map(({ donor }) => donor);
  }

  /** In the order in which the keys first appeared. */
  cards(head: Head): Promise<Card[]> {
    return this.numbered('card/', cardSchema, head.keys, 'keys');
  }

  /** For a checkpoint that its owner may be writing, where keys come and go between two reads. */
  async *passingCards(): AsyncIterable<Card> {
    const names = (await this.records.names('card/')).filter(isCard);
    for (let start = 0; start < names.length; start += RECORDS_PER_READ) {
      const records = await this.records.read(names.slice(start, start + RECORDS_PER_READ));
      for (const record of records) if (record) yield parseRecord('card', record, cardSchema);
    }
  }

  /** Null after a reset, and in a checkpoint of the first release. */
  async notifiable({ listenedUntil }: Head): Promise<StoredNotifiable | null> {
    return listenedUntil === undefined ? null : (await this.read([RECORD.notifiable], notifiableSchema))[0];
  }

  async recent(): Promise<StoredRecent> {
    return (await this.read([RECORD.recent], recentSchema))[0];
  }

  /** Oldest first. */
  archive(head: Head): Promise<Archived[]> {
    return this.numbered('incident/', archivedSchema, head.archived, 'closed incidents');
  }

  /** Oldest first. */
  audit(head: Head): Promise<Audited[]> {
    return this.numbered('audit/', auditedSchema, head.audited, 'entries of the audit');
  }

  async evidence(serial: number): Promise<Evidence> {
    return (await this.read([RECORD.evidence(serial)], published<Evidence>()))[0];
  }

  async keys(serials: readonly number[]): Promise<(StoredKey & { model: Snapshot | null })[]> {
    const keys = await this.read(serials.map(RECORD.key), keySchema);
    const models = await this.models(keys.map(({ parts }, index) => [serials[index], parts ?? []]));
    return keys.map((key, index) => ({ ...key, model: key.parts && models[index] }));
  }

  /** A small part of `keys`. */
  async sequencers(serials: readonly number[]): Promise<StoredKey['sequencer'][]> {
    const keys = await this.read(serials.map(RECORD.key), sequencerSchema);
    return keys.map(({ sequencer }) => sequencer);
  }

  async sharedModels({ shared, classModels = [] }: Head): Promise<StoredShared[]> {
    const all = [...(shared ? [{ class: undefined, owner: 'shared', parts: shared }] : []), ...classModels];
    const snapshots = await this.models(all.map(({ owner, parts }) => [owner, parts]));
    return all.map((each, index) => ({ class: each.class, owner: each.owner, snapshot: snapshots[index] }));
  }

  /** The model that the keys of this class share, or those of none. */
  async sharedModel(head: Head, name?: string): Promise<Snapshot | null> {
    return (await this.sharedModels(head)).find((each) => each.class === name)?.snapshot ?? null;
  }

  private async namesOf(prefix: string): Promise<string[]> {
    return (await this.records.names(prefix)).filter((name) => name.startsWith(prefix));
  }

  private async numbered<T extends { serial: number }>(
    prefix: string,
    schema: z.ZodType<T>,
    count: number | undefined,
    what: string,
  ): Promise<T[]> {
    const names = await this.namesOf(prefix);
    if (names.length !== (count ?? names.length))
      throw new CorruptStateError(`it has ${names.length} of its ${count} ${what}`);
    return (await this.read(names, schema)).sort((a, b) => a.serial - b.serial);
  }

  private async models(wanted: readonly [Owner, readonly string[]][]): Promise<Snapshot[]> {
    const names = wanted.flatMap(([owner, parts]) => parts.map((part) => RECORD.part(owner, part)));
    const values = await this.read(names, z.unknown());
    let next = 0;
    return wanted.map(([, parts]) => new Map(parts.map((part) => [part, values[next++]])));
  }

  private async read<T>(names: readonly string[], schema: z.ZodType<T>): Promise<T[]> {
    const values: T[] = [];
    for (let start = 0; start < names.length; start += RECORDS_PER_READ) {
      const some = names.slice(start, start + RECORDS_PER_READ);
      const records = await this.records.read(some);
      for (const record of records) this.bytesRead += record?.length ?? 0;
      values.push(...some.map((name, index) => parseRecord(name, records[index], schema)));
    }
    return values;
  }
}
