import { encodePart } from '../../formats/snapshot-codec.js';
import type { Changes } from '../ports/store.js';
import { MB } from './machine.js';

const LARGEST_SLAB = 512 * MB;

/**
 * The changes of a checkpoint that is being gathered. V8 collects the whole heap each time that buffers have grown by
 * 64 MB, so records are cut from a slab of the size that is expected. What they leave of it never becomes resident.
 */
export class Draft implements Changes {
  readonly put = new Map<string, Uint8Array>();
  readonly remove: string[] = [];
  /** Of all that is in `put`. */
  bytes = 0;
  private slab = Buffer.alloc(0);
  private used = 0;

  constructor(private readonly expectedBytes: number) {}

  add(name: string, value: unknown): void {
    this.put.set(name, encodePart(value, this.allocate));
  }

  drop(names: readonly string[]): void {
    for (const name of names) this.remove.push(name);
  }

  private readonly allocate = (length: number): Buffer => {
    if (this.used + length > this.slab.length) {
      this.slab = Buffer.allocUnsafe(Math.max(length, Math.min(LARGEST_SLAB, this.expectedBytes - this.bytes)));
      this.used = 0;
    }
    this.bytes += length;
    return this.slab.subarray(this.used, (this.used += length));
  };
}
