/** A message may be routed this many offsets ahead of its turn. A bit for each must fit in a commit's 4 KB of metadata. */
export const REACH = 16_384;
const PREFIX = 'routed:';

/** How far a partition has been routed: all below `offset`, and those above it that `metadata` has a bit for. */
export interface Bookmark {
  offset: number;
  metadata: string;
}

export interface Waiting {
  offset: number;
  bytes: number;
}

/** The messages of one input partition that have been read and wait to be routed. */
export class Lane<T extends Waiting = Waiting> {
  /** The offset to read next. */
  next: number;
  /** Of the messages that wait. */
  bytes = 0;
  /** The end of the log when it was last asked for. */
  end = 0;
  /** The messages below this offset have waited long enough. */
  ripeEnd = 0;
  private messages: T[] = [];
  private first = 0;
  private readonly routedEarly = new Set<number>();

  constructor({ offset, metadata }: Bookmark) {
    this.next = offset;
    const bits = Buffer.from(metadata.startsWith(PREFIX) ? metadata.slice(PREFIX.length) : '', 'base64');
    for (let i = 0; i < 8 * bits.length; i++) if (bits[i >> 3] & (1 << (i & 7))) this.routedEarly.add(offset + i);
  }

  get head(): T | undefined {
    return this.messages[this.first];
  }

  isRouted(offset: number): boolean {
    return this.routedEarly.has(offset);
  }

  add(message: T): void {
    this.messages.push(message);
    this.bytes += message.bytes;
  }

  canReach({ offset }: T): boolean {
    return offset - this.head!.offset < REACH;
  }

  remove(message: T): void {
    this.bytes -= message.bytes;
    if (message !== this.head) return void this.routedEarly.add(message.offset);
    do this.first++;
    while (this.head && this.isRouted(this.head.offset));
    if (2 * this.first > this.messages.length) [this.messages, this.first] = [this.messages.slice(this.first), 0];
  }

  bookmark(): Bookmark {
    const offset = this.head?.offset ?? this.next;
    const bits = Buffer.alloc(REACH / 8);
    let length = 0;
    for (const routed of this.routedEarly) {
      const i = routed - offset;
      if (i < 0) this.routedEarly.delete(routed);
      else [bits[i >> 3], length] = [bits[i >> 3] | (1 << (i & 7)), Math.max(length, (i >> 3) + 1)];
    }
    return { offset, metadata: length > 0 ? PREFIX + bits.toString('base64', 0, length) : '' };
  }
}
