import type { Tags } from '../../detector/messages.js';
import type { DetectorSettings } from '../../detector/settings.js';
import type { Snapshot } from '../../detector/snapshot.js';
import { Stream } from '../../detector/stream.js';
import { quote } from '../../base/errors.js';
import type { Context } from '../context.js';
import type { KeyFactory } from './key-factory.js';
import { LiveKey, type Key } from './key.js';
import { MORE_MEMORY } from './memory-budget.js';
import type { CheckpointReader } from './reader.js';
import { RECORD, type Card } from './stored.js';
import { UnsavedKeys } from './unsaved-keys.js';

/** What the daemon adds to a key in memory: its wrappers, its name, and its places in lists. */
const KEY_OVERHEAD = 600;
/** About so many of the latest loads give the size of a stored key. */
const LOADS_AVERAGED = 256;

/** A partition's keys, and which of them are in memory. */
export class Keys {
  readonly live = new Set<LiveKey>();
  readonly unsaved: UnsavedKeys;
  /** The usual size of a key's records. Infinite until one has been loaded. */
  storedBytesEach = Infinity;
  private readonly all: Map<string, Key>;
  private hasRefused = false;
  private measuredBytes = 0;
  /** A key is touched before it changes, so it is measured when the next one is, or when a size is asked for. */
  private unmeasured: LiveKey | null = null;

  constructor(
    cards: readonly Card[],
    public nextSerial: number,
    private readonly factory: KeyFactory,
    private readonly context: Context,
  ) {
    this.all = new Map(cards.map((card) => [card.name, card]));
    this.unsaved = new UnsavedKeys(context.clock);
  }

  get size(): number {
    return this.all.size;
  }

  /** Whether there are keys whose state is not in memory. */
  get someStored(): boolean {
    return this.live.size < this.all.size;
  }

  /** The estimated size of those in memory. */
  get bytes(): number {
    this.measureTouched();
    return this.measuredBytes + KEY_OVERHEAD * this.live.size;
  }

  /** Whether a checkpoint should be written now, before it needs more memory than the budget leaves for it. */
  get needsSaving(): boolean {
    const room = this.context.memory.roomForCheckpoint(this.bytes);
    return this.unsaved.bytesToSave > room;
  }

  get(name: string): Key | undefined {
    return this.all.get(name);
  }

  isStored(name: string): boolean {
    const key = this.all.get(name);
    return key !== undefined && !(key instanceof LiveKey);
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
    if (key.ownsModel) this.unsaved.draft.drop(key.kept.records);
    this.release(key);
    [key.stream, key.kept] = [stream, kept];
  }

  /** The given keys, in memory. */
  async load(keys: readonly Key[], reader: CheckpointReader): Promise<LiveKey[]> {
    const cards = keys.filter((key): key is Card => !(key instanceof LiveKey));
    const before = reader.bytesRead;
    const stored = await reader.keys(cards.map(({ serial }) => serial));
    for (const [index, card] of cards.entries()) {
      const key = this.admit(this.factory.restore(card, stored[index]));
      const parts = stored[index].parts ?? [];
      const hasMoved = key.stream.model.settings.class !== card.summary.class;
      if (!hasMoved && (parts.length === 0 || key.ownsModel)) continue;
      this.unsaved.draft.drop(parts.map((part) => RECORD.part(key.serial, part)));
      this.touch(key);
    }
    if (cards.length > 0) this.noteLoad(cards.length, reader.bytesRead - before);
    return keys.map(({ name }) => this.all.get(name) as LiveKey);
  }

  /** Call before each change to a key. */
  touch(key: LiveKey): void {
    if (key !== this.unmeasured) this.measureTouched();
    this.unmeasured = key;
    this.unsaved.add(key);
  }

  /** Drops keys from memory until about `bytes` are free, beginning with those that will be needed last. */
  evict(bytes: number): void {
    if (bytes <= 0) return;
    const [target, before] = [this.bytes - bytes, this.live.size];
    for (const key of leastNeededFirst([...this.live])) {
      if (this.bytes <= target) break;
      this.unsaved.keep(key);
      this.all.set(key.name, key.card());
      this.dismiss(key);
    }
    this.context.events.emit('moved', 'evicted', before - this.live.size);
  }

  forget(key: LiveKey): void {
    this.unsaved.remove(key);
    this.unsaved.draft.drop(key.records);
    this.all.delete(key.name);
    this.dismiss(key);
  }

  /** See `UnsavedKeys.gather`. */
  gather(): ReturnType<UnsavedKeys['gather']> {
    this.measureTouched();
    return this.unsaved.gather();
  }

  /** It stays unmeasured, since this may be called in the midst of its change. */
  private measureTouched(): void {
    if (!this.unmeasured) return;
    const growth = this.unmeasured.measure();
    this.measuredBytes += growth;
    this.unsaved.noteGrowth(this.unmeasured, growth);
  }

  private noteLoad(keys: number, bytes: number): void {
    const usual = Number.isFinite(this.storedBytesEach) ? this.storedBytesEach : bytes / keys;
    this.storedBytesEach = (usual * LOADS_AVERAGED + bytes) / (LOADS_AVERAGED + keys);
    this.context.events.emit('moved', 'loaded', keys);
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

/**
 * A key is expected again after the same gap as last time, and is needed less the further that lies from now: ahead,
 * or behind if it has stopped. Of keys that come in turn, the longest idle would be the very next to be needed.
 */
function leastNeededFirst(keys: LiveKey[]): LiveKey[] {
  const now = keys.reduce((latest, { lastOffset }) => Math.max(latest, lastOffset), 0);
  const distance = ({ lastOffset, lastGap }: LiveKey) => Math.abs(lastOffset + lastGap - now);
  return keys.sort((a, b) => distance(b) - distance(a));
}
