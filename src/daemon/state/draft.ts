import { encodePart } from '../../formats/snapshot-codec.js';
import type { Changes } from '../ports/store.js';
import { MB } from './machine.js';

const LARGEST_SLAB = 512 * MB;

/** The changes of a checkpoint that is being gathered. Of several changes to one record, the last counts. */
export class Draft implements Changes {
  readonly put = new Map<string, Uint8Array>();
  /** Of all that is in `put`. */
  bytes = 0;
  /** Of all that `add` has encoded, some of which may have been replaced since. */
  encodedBytes = 0;
  private readonly dropped = new Set<string>();
  private slab = Buffer.alloc(0);
  private used = 0;

  constructor(private expectedBytes = 0) {}

  get remove(): string[] {
    return [...this.dropped];
  }

  get isEmpty(): boolean {
    return this.put.size + this.dropped.size === 0;
  }

  /**
   * V8 collects the whole heap each time that buffers have grown by 64 MB, so records are cut from a slab of the size
   * that is still to come. What they leave of it never becomes resident.
   */
  expect(bytes: number): void {
    this.expectedBytes = this.encodedBytes + bytes;
  }

  add(name: string, value: unknown): void {
    this.addEncoded(name, encodePart(value, this.allocate));
  }

  addEncoded(name: string, record: Uint8Array): void {
    this.bytes += record.length - (this.put.get(name)?.length ?? 0);
    this.put.set(name, record);
    this.dropped.delete(name);
  }

  drop(names: readonly string[]): void {
    for (const name of names) {
      this.bytes -= this.put.get(name)?.length ?? 0;
      this.put.delete(name);
      this.dropped.add(name);
    }
  }

  private readonly allocate = (length: number): Buffer => {
    if (this.used + length > this.slab.length) {
      this.slab = Buffer.allocUnsafe(Math.max(length, Math.min(LARGEST_SLAB, this.expectedBytes - this.encodedBytes)));
      this.used = 0;
    }
    this.encodedBytes += length;
    return this.slab.subarray(this.used, (this.used += length));
  };
}
