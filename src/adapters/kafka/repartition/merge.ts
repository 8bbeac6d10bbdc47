import { Heap } from './heap.js';
import type { Lane, Waiting } from './lane.js';

/** What goes to the internal topic for one event. */
export interface Item {
  key: string;
  time: number;
  bytes: number;
}

/** One input message. Its items are routed together, so that a commit can say that it has been. */
export interface Parcel<T> extends Waiting {
  lane: Lane<Parcel<T>>;
  /** Null once it has been taken. */
  items: T[] | null;
  /** Of its earliest item. */
  time: number;
  tickets: Ticket<T>[];
}

/** A parcel's place in the queue of one of its keys. */
interface Ticket<T> {
  key: string;
  time: number;
  parcel: Parcel<T>;
  queue: Heap<Ticket<T>>;
}

/** What a waiting message costs besides its items. */
const PARCEL_BYTES = 400;

/**
 * Merges input partitions so that each key's events come in time order.
 *
 * Taking the earliest head each time would be enough if all keys shared a clock and each partition were sorted. They
 * need not, so a head also gives way to any earlier event of its key, wherever that waits.
 */
export class Merge<T extends Item> {
  private readonly queues = new Map<string, Heap<Ticket<T>>>();

  /** A lane that is behind its log must hold `lookahead` bytes before anything is taken from any. */
  constructor(
    private readonly lanes: readonly Lane<Parcel<T>>[],
    private readonly lookahead: number,
  ) {}

  add(lane: Lane<Parcel<T>>, offset: number, items: T[]): void {
    const parcel: Parcel<T> = { lane, offset, items, bytes: PARCEL_BYTES, time: Infinity, tickets: [] };
    const earliest = new Map<string, number>();
    for (const { key, time, bytes } of items) {
      earliest.set(key, Math.min(time, earliest.get(key) ?? time));
      parcel.time = Math.min(time, parcel.time);
      parcel.bytes += bytes;
    }
    for (const [key, time] of earliest) {
      const ticket = { key, time, parcel, queue: this.queues.get(key) ?? new Heap<Ticket<T>>() };
      this.queues.set(key, ticket.queue);
      ticket.queue.push(ticket);
      parcel.tickets.push(ticket);
    }
    lane.add(parcel);
  }

  /** About `limit` bytes of what may go now, in time order. */
  take(limit: number): T[] {
    const taken: T[] = [];
    /** For keys whose messages span a stretch of time, which another message may begin within. */
    const stretchEnds = new Map<string, number>();
    for (let parcel, bytes = 0; bytes < limit && (parcel = this.choose()); bytes += parcel.bytes) {
      const items = parcel.items!;
      if (items.length > parcel.tickets.length) {
        for (const { key, time } of items) stretchEnds.set(key, Math.max(time, stretchEnds.get(key) ?? time));
      }
      this.release(parcel, taken);
    }
    for (const [key, end] of stretchEnds) {
      for (
        let next;
        (next = this.queues.get(key)?.first) && next.time < end && next.parcel.lane.canReach(next.parcel);
      ) {
        this.release(next.parcel, taken);
      }
    }
    return taken.sort((a, b) => a.time - b.time);
  }

  private choose(): Parcel<T> | undefined {
    let free: Parcel<T> | undefined;
    let blocked: Parcel<T> | undefined;
    for (const { head, bytes, next, end, ripeEnd } of this.lanes) {
      if (next < end && bytes < this.lookahead) return undefined;
      if (!head || head.offset >= ripeEnd || (free && free.time <= head.time)) continue;
      if (!predecessorOf(head)) free = head;
      else if (!blocked || head.time < blocked.time) blocked = head;
    }
    if (free || !blocked) return free;

    let first = predecessorOf(blocked)!;
    for (let earlier; (earlier = predecessorOf(first)) && earlier.time < first.time;) first = earlier;
    // A head that so many have overtaken has a wrong time, and must not hold up its partition.
    return first.lane.canReach(first) ? first : first.lane.head;
  }

  private release(parcel: Parcel<T>, taken: T[]): void {
    for (const item of parcel.items!) taken.push(item);
    parcel.items = null;
    parcel.lane.remove(parcel);
    for (const { key, queue } of parcel.tickets) {
      while (queue.first?.parcel.items === null) queue.dropFirst();
      if (!queue.first) this.queues.delete(key);
    }
  }
}

/** A parcel that has an earlier event of one of this one's keys. */
function predecessorOf<T>({ tickets }: Parcel<T>): Parcel<T> | undefined {
  for (const { time, queue } of tickets) if (queue.first!.time < time) return queue.first!.parcel;
  return undefined;
}
