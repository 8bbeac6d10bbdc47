import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Tags } from '../../detector/messages.js';
import type { DetectorSettings } from '../../detector/settings.js';
import type { Snapshot } from '../../detector/snapshot.js';
import { Stream } from '../../detector/stream.js';
import { quote } from '../../base/errors.js';
import type { Context } from '../context.js';
import type { Draft } from './draft.js';
import type { KeyFactory } from './key-factory.js';
import { LiveKey, type Key } from './key.js';
import { MB } from './machine.js';
import { MORE_MEMORY } from './memory-budget.js';
import type { CheckpointReader } from './reader.js';
import { RECORD, type Card } from './stored.js';

/** The longest that gathering a checkpoint keeps events waiting, in milliseconds. */
const GATHER_SLICE = 2;
/** What the daemon adds to a key in memory: its wrappers, its name, and its places in lists. */
const KEY_OVERHEAD = 600;
/** What a record costs in a checkpoint besides its content. */
const RECORD_OVERHEAD = 400;

/** A partition's keys: which are in memory, and which have changed since the last checkpoint. */
export class Keys {
  readonly live = new Set<LiveKey>();
  private readonly all: Map<string, Key>;
  private changed: LiveKey[] = [];
  private obsolete: string[] = [];
  private gathering: Draft | null = null;
  private hasRefused = false;
  private measuredBytes = 0;
  private changedBytes = 0;
  /** A key is touched before it changes, so it is measured when the next one is, or when a size is asked for. */
  private unmeasured: LiveKey | null = null;
  /** The bytes in the last checkpoint for each byte of the keys in it. */
  private storedShare = 1;

  constructor(
    cards: readonly Card[],
    public nextSerial: number,
    private readonly factory: KeyFactory,
    private readonly context: Context,
  ) {
    this.all = new Map(cards.map((card) => [card.name, card]));
  }

  get size(): number {
    return this.all.size;
  }

  /** The estimated size of those in memory. */
  get bytes(): number {
    this.measureTouched();
    return this.measuredBytes + KEY_OVERHEAD * this.live.size;
  }

  /** Whether a checkpoint should be written now, before it needs more memory than the budget leaves for it. */
  get needsSaving(): boolean {
    return this.bytesToSave > this.context.memory.roomForCheckpoint(this.bytes);
  }

  /** The estimated size of the changed keys in a checkpoint. */
  get bytesToSave(): number {
    this.measureTouched();
    return Math.ceil(this.storedShare * this.changedBytes);
  }

  get unsaved(): boolean {
    return this.changed.length > 0 || this.obsolete.length > 0;
  }

  get(name: string): Key | undefined {
    return this.all.get(name);
  }

  values(): Iterable<Key> {
    return this.all.values();
  }

  /** Why a message with these events cannot be taken, if it would bring more keys than there is room for. */
  refusal(events: readonly { key: string }[]): string | null {
    if (events.every(({ key }) => this.all.has(key))) return null;
    const { settings, memory, problems } = this.context;
    const fresh = [...new Set(events.map(({ key }) => key))].filter((name) => !this.all.has(name));
    const refusal = (limit: string) => `the key ${quote(fresh[0])} is new, and there is no room ${limit}`;
    if (this.size + fresh.length > settings.limits.keys) return refusal(`under limits.keys (${settings.limits.keys})`);
    if (memory.hasRoomFor(fresh.length)) return null;
    if (!this.hasRefused) {
      const message = `This replica has memory for ${memory.mostKeys} keys. Messages of further keys are dead letters.`;
      problems.notice({ code: 'too-many-keys', message, remedy: MORE_MEMORY });
    }
    this.hasRefused = true;
    return refusal(`in this replica's memory for more than ${memory.mostKeys} keys`);
  }

  create(name: string, now: number, tags?: Tags): LiveKey {
    return this.admit(this.factory.create({ serial: this.nextSerial++, name, lastSeen: now }, tags));
  }

  /**
   * Gives a key the model of a class, and keeps all else that fits.
   * @param brought What it has learned so far, or null to start as a new key would.
   */
  remodel(key: LiveKey, settings: DetectorSettings, brought: () => Snapshot | null): void {
    this.touch(key);
    const kept = this.factory.modelFor(settings, key.serial, brought);
    const stream = Stream.restore(key.name, kept.model, key.stream.snapshot());
    if (key.ownsModel) this.obsolete.push(...key.kept.records);
    this.release(key);
    [key.stream, key.kept] = [stream, kept];
  }

  /** The given keys, in memory. */
  async load(keys: readonly Key[], reader: CheckpointReader): Promise<LiveKey[]> {
    const cards = keys.filter((key): key is Card => !(key instanceof LiveKey));
    const stored = await reader.keys(cards.map(({ serial }) => serial));
    for (const [index, card] of cards.entries()) {
      const key = this.admit(this.factory.restore(card, stored[index]));
      const parts = stored[index].parts ?? [];
      const hasMoved = key.stream.model.settings.class !== card.summary.class;
      if (!hasMoved && (parts.length === 0 || key.ownsModel)) continue;
      this.obsolete.push(...parts.map((part) => RECORD.part(key.serial, part)));
      this.touch(key);
    }
    if (cards.length > 0) this.context.events.emit('moved', 'loaded', cards.length);
    return keys.map(({ name }) => this.all.get(name) as LiveKey);
  }

  /** Call before each change to a key. */
  touch(key: LiveKey): void {
    if (key !== this.unmeasured) this.measureTouched();
    this.unmeasured = key;
    if (key.status === 'changed') return;
    if (key.status === 'owed' && this.gathering) key.capture(this.gathering);
    key.status = 'changed';
    this.changed.push(key);
    this.changedBytes += key.bytes;
  }

  /** Drops about `bytes` of the longest idle keys from memory. Call only when the store is up to date. */
  evict(bytes: number): void {
    const [target, before] = [this.bytes - bytes, this.live.size];
    for (const key of [...this.live].sort((a, b) => a.lastSeen - b.lastSeen)) {
      if (this.bytes <= target) break;
      this.all.set(key.name, key.card());
      this.dismiss(key);
    }
    this.context.events.emit('moved', 'evicted', before - this.live.size);
  }

  forget(key: LiveKey): void {
    this.obsolete.push(...key.records);
    this.all.delete(key.name);
    this.dismiss(key);
  }

  /**
   * Adds the changed keys to `draft` as they are at this call. That takes seconds for a large fleet, so it is done in
   * slices while events flow, and `touch` captures a key out of turn if an event reaches it first.
   */
  async gather(draft: Draft): Promise<void> {
    this.measureTouched();
    const owedBytes = this.changedBytes;
    this.changedBytes = 0;
    const owed = this.changed.filter((key) => this.live.has(key));
    for (const key of owed) key.status = 'owed';
    draft.drop(this.obsolete);
    [this.changed, this.obsolete, this.gathering] = [[], [], draft];
    const { clock } = this.context;
    let sliceEnd = clock.monotonic() + GATHER_SLICE;
    for (const key of owed) {
      if (key.status === 'owed') key.capture(draft);
      if (clock.monotonic() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = clock.monotonic() + GATHER_SLICE;
    }
    this.gathering = null;
    // In a small checkpoint, the partition's own records would outweigh the keys.
    if (owedBytes > 4 * MB) this.storedShare = (draft.bytes + RECORD_OVERHEAD * draft.put.size) / owedBytes;
  }

  /** It stays unmeasured, since this may be called in the midst of its change. */
  private measureTouched(): void {
    const growth = this.unmeasured?.measure() ?? 0;
    this.measuredBytes += growth;
    if (this.unmeasured?.status === 'changed') this.changedBytes += growth;
  }

  private admit(key: LiveKey): LiveKey {
    this.all.set(key.name, key);
    this.live.add(key);
    this.measuredBytes += key.measure();
    return key;
  }

  private dismiss(key: LiveKey): void {
    this.live.delete(key);
    this.measuredBytes -= key.bytes;
    if (key === this.unmeasured) this.unmeasured = null;
    this.release(key);
  }

  private release(key: LiveKey): void {
    key.stream.shelve();
    if (key.ownsModel) this.context.refits.cancel(key.kept.model);
  }
}
