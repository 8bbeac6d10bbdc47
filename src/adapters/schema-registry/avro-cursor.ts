import protobuf from 'protobufjs';
import { toBigInt } from './values.js';

/**
 * Reads Avro's binary primitives, whose varints and floats are Protobuf's. Every length is checked against the
 * message: avsc trusts the count of an array, and one corrupt count makes it run out of memory.
 */
export class AvroCursor {
  readonly #reader: protobuf.Reader;
  /** Items can be empty (nulls), so their number is bounded by itself and not by running out of bytes. */
  #itemsLeft: number;

  constructor(bytes: Uint8Array) {
    this.#reader = protobuf.Reader.create(bytes);
    this.#itemsLeft = 1024 + 8 * bytes.length;
  }

  get bytesLeft(): number {
    return this.#reader.len - this.#reader.pos;
  }

  int(): number {
    return this.#reader.sint32();
  }

  long(): bigint {
    return toBigInt(this.#reader.sint64());
  }

  float(): number {
    return this.#reader.float();
  }

  double(): number {
    return this.#reader.double();
  }

  /** A `fixed` of the given size, or `bytes`, which give their own. */
  bytes(size = Number(this.long())): Buffer {
    if (size < 0 || size > this.bytesLeft) throw new RangeError(`a length of ${size} does not fit the message`);
    const { buf, pos } = this.#reader;
    this.#reader.skip(size);
    return Buffer.from(buf.buffer, buf.byteOffset + pos, size);
  }

  /** The branch of a union, or the symbol of an enum. */
  oneOf<T>(choices: readonly T[]): T {
    const index = this.int();
    if (index < 0 || index >= choices.length) throw new RangeError(`there is no branch or symbol ${index}`);
    return choices[index];
  }

  /** The items of an array or a map, which come in counted blocks. */
  items<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let count = Number(this.long()); count !== 0; count = Number(this.long())) {
      if (count < 0) this.long(); // A negative count is followed by the size of the block in bytes.
      this.#itemsLeft -= Math.abs(count);
      if (this.#itemsLeft < 0) throw new RangeError(`a count of ${count} does not fit the message`);
      for (let left = Math.abs(count); left > 0; left--) items.push(readItem());
    }
    return items;
  }
}
