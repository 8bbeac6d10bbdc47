import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock } from '../clock.js';
import type { Records } from '../ports/store.js';
import { Draft } from './draft.js';
import type { LiveKey } from './key.js';
import { MB } from './machine.js';

/** The longest that gathering a checkpoint keeps events waiting, in milliseconds. */
const GATHER_SLICE = 2;
/** What a record costs in a checkpoint besides its content. */
const RECORD_OVERHEAD = 400;
/** Its card, its recent past and the head of its model. */
const RECORDS_PER_KEY = 3;

/**
 * What the store does not have yet of a partition's keys. A key that has changed can leave memory without a
 * checkpoint, because its records wait in the draft of the next one, and are read from there.
 */
export class UnsavedKeys {
  /** Of the next checkpoint. */
  draft = new Draft();
  /** Of the checkpoint that is being gathered or written. */
  private underWay: Draft | null = null;
  private changed = new Set<LiveKey>();
  private changedBytes = 0;
  /** The bytes in the last checkpoint for each byte of the keys in it. */
  private storedShare = 1;

  constructor(private readonly clock: Clock) {}

  get exist(): boolean {
    return this.changed.size > 0 || !this.draft.isEmpty;
  }

  /** The memory that the waiting records take. */
  get bytes(): number {
    return this.draft.bytes + RECORD_OVERHEAD * this.draft.put.size;
  }

  /** The estimated size of the next checkpoint. */
  get bytesToSave(): number {
    return this.bytes + Math.ceil(this.storedShare * this.changedBytes);
  }

  /** Call before each change to a key. */
  add(key: LiveKey): void {
    if (key.status === 'changed') return;
    this.capture(key);
    key.status = 'changed';
    this.changed.add(key);
    this.changedBytes += key.bytes;
  }

  noteGrowth(key: LiveKey, bytes: number): void {
    if (key.status === 'changed') this.changedBytes += bytes;
  }

  /** Keeps the records of a key that is leaving memory. */
  keep(key: LiveKey): void {
    this.remove(key);
    this.capture(key);
  }

  remove(key: LiveKey): void {
    if (this.changed.delete(key)) this.changedBytes -= key.bytes;
  }

  /** The records as they will be once all that has been captured is in `store`. */
  over(store: Records): Records {
    return {
      names: (prefix) => store.names(prefix),
      read: async (names) => {
        const waiting = names.map((name) => this.draft.put.get(name) ?? this.underWay?.put.get(name));
        const stored = await store.read(names.filter((_, index) => !waiting[index]));
        let next = 0;
        return waiting.map((record) => record ?? stored[next++]);
      },
    };
  }

  /**
   * Completes the draft with the changed keys as they are at this call, and begins the next. That takes seconds for a
   * large fleet, so it is done in slices while events flow, and a key that is reached first is captured out of turn.
   */
  async gather(): Promise<Draft> {
    const { draft, changed: owed, changedBytes: owedBytes, clock } = this;
    const before = draft.encodedBytes;
    draft.expect(Math.ceil(this.storedShare * owedBytes));
    for (const key of owed) key.status = 'owed';
    [this.underWay, this.draft, this.changed, this.changedBytes] = [draft, new Draft(), new Set(), 0];
    let sliceEnd = clock.monotonic() + GATHER_SLICE;
    for (const key of owed) {
      if (key.status === 'owed') key.capture(draft);
      if (clock.monotonic() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = clock.monotonic() + GATHER_SLICE;
    }
    const captured = draft.encodedBytes - before + RECORDS_PER_KEY * RECORD_OVERHEAD * owed.size;
    // A few keys are no measure of the rest.
    if (owedBytes > 4 * MB) this.storedShare = captured / owedBytes;
    return draft;
  }

  /** The store has what was last gathered. */
  written(): void {
    this.underWay = null;
  }

  private capture(key: LiveKey): void {
    if (key.status === 'owed') key.capture(this.underWay!);
    else if (key.status === 'changed') key.capture(this.draft);
  }
}
