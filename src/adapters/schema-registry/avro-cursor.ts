import protobuf from 'protobufjs';
import { type Budget, COST } from '../../formats/messages/budget.js';
import { toBigInt } from './values.js';

/**
 * Reads Avro's binary primitives, whose varints and floats are Protobuf's. Every length is checked against the
 * message.
 *
 * avsc is quicker, but it trusts the count of an array and has no setting that limits it. Five bytes abort the process,
 * out of memory (`npm run bench -- readers`), and would do so again at each replay.
 */
export class AvroCursor {
  readonly #reader: protobuf.Reader;

  constructor(
    bytes: Uint8Array,
    readonly budget: Budget,
  ) {
    this.#reader = protobuf.Reader.create(bytes);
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
    this.budget.spend(COST.item);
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

  /** The items of an array or a map, which come in counted blocks. They may be empty, and take no bytes. */
  items<T>(readItem: () => T, cost: number): T[] {
    const items: T[] = [];
    for (let count = Number(this.long()); count !== 0; count = Number(this.long())) {
      if (count < 0) this.long(); // A negative count is followed by the size of the block in bytes.
      this.budget.spend(COST.record + Math.abs(count) * cost);
      for (let left = Math.abs(count); left > 0; left--) items.push(readItem());
    }
    return items;
  }
}
