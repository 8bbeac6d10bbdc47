import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../clock.js';
import type { Key } from './key.js';
import { controlsOf, type Controls, type StoredLineage } from './stored.js';

/** What a partition's keys and model were made under, and what has changed since. */
export class Lineage {
  private readonly stored: StoredLineage;
  private inherited: Map<string, Controls>;

  constructor(
    private readonly clock: Clock,
    stored: StoredLineage = {},
  ) {
    this.stored = { ...stored };
    this.inherited = new Map(stored.inherited);
  }

  /** Notes today's `input.key`. True if that is a change to store. */
  keyBy(fields: string | string[] | undefined): boolean {
    const keyedBy = JSON.stringify([fields ?? 'key'].flat());
    if (this.stored.keyedBy === keyedBy) return false;
    if (this.stored.keyedBy !== undefined) this.stored.rekeyedAt = this.clock.now();
    this.stored.keyedBy = keyedBy;
    return true;
  }

  /** Whether the key has not been heard since `input.key` changed. */
  predatesKeying({ lastSeen }: Key): boolean {
    return lastSeen < (this.stored.rekeyedAt ?? 0);
  }

  /** Whether a class's shared model began from the reference with this digest. It is taken to have, if none is on record. */
  beganFrom(name: string | undefined, digest: string | null, isNew: boolean): boolean {
    const digests = new Map(this.stored.classReferences);
    const known = name === undefined ? this.stored.reference : digests.get(name);
    if (!isNew && known !== undefined) return known === digest;
    if (name === undefined) this.stored.reference = digest;
    else this.stored.classReferences = [...digests.set(name, digest)];
    return true;
  }

  /** Notes that the topic has gained partitions, so that any key so far may move out, and those of others move in. */
  widen(nextSerial: number, controls: Iterable<[string, Controls]>): void {
    this.stored.widened = { at: this.clock.now(), nextSerial };
    this.inherited = new Map(controls);
  }

  widenedWithin(span: number): boolean {
    return this.clock.now() - (this.stored.widened?.at ?? -Infinity) < span;
  }

  mayHaveMoved({ serial }: Key): boolean {
    return serial < (this.stored.widened?.nextSerial ?? 0);
  }

  /** The controls that a key had in another partition, once. */
  claimControls(name: string): Controls | undefined {
    const controls = this.inherited.get(name);
    this.inherited.delete(name);
    return controls;
  }

  /** Keeps up with a key that may yet move in. True if that is a change to store. */
  expect(name: string, controls: Controls): boolean {
    const known = this.inherited.get(name) ?? { muted: false, frozen: false };
    if (isDeepStrictEqual(known, controlsOf(controls))) return false;
    this.inherited.set(name, controlsOf(controls));
    return true;
  }

  snapshot(): StoredLineage {
    return { ...this.stored, inherited: [...this.inherited] };
  }
}
