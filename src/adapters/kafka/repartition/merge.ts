import { KeyQueue } from './key-queue.js';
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
  items: T[];
  /** Of its earliest item. */
  time: number;
  tickets: Ticket<T>[];
}

/** A parcel's place in the queue of one of its keys. */
interface Ticket<T> {
  key: string;
  time: number;
  lane: Lane<Parcel<T>>;
  parcel: Parcel<T>;
  queue: KeyQueue<Ticket<T>>;
}

/** What a waiting message costs besides its items. */
const PARCEL_BYTES = 400;

/**
 * Merges input partitions so that each key's events come in time order.
 *
 * Taking the earliest head each time would be enough if all keys shared a clock and each partition were sorted. They
 * need not, so a head also gives way to whatever comes first in the queue of its key, wherever that waits.
 */
export class Merge<T extends Item> {
  private readonly queues = new Map<string, KeyQueue<Ticket<T>>>();

  /**
   * A lane that is behind its log must hold `lookahead` bytes before anything is taken from any. A step back in time of
   * over `slack` milliseconds is a wrong time or a changed clock, and is left where it is.
   */
  constructor(
    private readonly lanes: readonly Lane<Parcel<T>>[],
    private readonly lookahead: number,
    private readonly slack: number,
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
      const queue = this.queues.get(key) ?? new KeyQueue<Ticket<T>>(this.slack);
      const ticket = { key, time, lane, parcel, queue };
      this.queues.set(key, queue);
      queue.add(ticket);
      parcel.tickets.push(ticket);
    }
    lane.add(parcel);
  }

  /** About `limit` bytes of what may go now, each key's in order. */
  take(limit: number): T[] {
    const taken = new Taken<T>(this.slack);
    /** For keys whose messages cover a span of time, which another message may begin within. */
    const spanEnds = new Map<string, number>();
    for (let parcel, bytes = 0; bytes < limit && (parcel = this.choose()); bytes += parcel.bytes) {
      const { items } = parcel;
      if (items.length > parcel.tickets.length) {
        for (const { key, time } of items) spanEnds.set(key, Math.max(time, spanEnds.get(key) ?? time));
      }
      this.release(parcel, taken);
    }
    for (const [key, end] of spanEnds) {
      for (
        let next;
        (next = this.queues.get(key)?.first) && next.time < end && next.parcel.lane.canReach(next.parcel);
      ) {
        this.release(next.parcel, taken);
      }
    }
    return taken.inOrder();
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

    const first = originOf(blocked);
    // A head that so many have overtaken must not hold up its partition.
    return first.lane.canReach(first) ? first : first.lane.head;
  }

  private release(parcel: Parcel<T>, taken: Taken<T>): void {
    taken.add(parcel.tickets, parcel.items);
    parcel.lane.remove(parcel);
    for (const ticket of parcel.tickets) {
      ticket.queue.remove(ticket);
      if (ticket.queue.isEmpty) this.queues.delete(ticket.key);
    }
    // The lane holds on to a parcel for as long as an earlier one waits.
    parcel.items = [];
  }
}

/** A parcel that comes before this one for one of its keys. */
function predecessorOf<T>({ tickets }: Parcel<T>): Parcel<T> | undefined {
  return tickets.find((ticket) => !ticket.queue.mayGo(ticket))?.queue.first?.parcel;
}

/** The parcel that `blocked` is in the end waiting for. Of parcels that wait for each other, it is the earliest. */
function originOf<T>(blocked: Parcel<T>): Parcel<T> {
  const chain = new Set([blocked]);
  for (let last = blocked, next; ; chain.add((last = next))) {
    next = predecessorOf(last);
    if (!next) return last;
    if (!chain.has(next)) continue;
    const circle = [...chain].slice([...chain].indexOf(next));
    return circle.reduce((earliest, parcel) => (parcel.time < earliest.time ? parcel : earliest));
  }
}

/** The items of one round. Messages may overlap in time, so a key's items are sorted, but never across a step back. */
class Taken<T extends Item> {
  private readonly items: T[] = [];
  /** By key: the time of its last message, and the places in `items` since its last step back. */
  private readonly runs = new Map<string, { time: number; places: number[] }>();

  constructor(private readonly slack: number) {}

  add(tickets: readonly Ticket<T>[], items: readonly T[]): void {
    for (const { key, time } of tickets) {
      const run = this.runs.get(key) ?? { time, places: [] };
      if (time < run.time - this.slack) this.sort(run.places.splice(0));
      run.time = time;
      this.runs.set(key, run);
    }
    for (const item of items) this.runs.get(item.key)!.places.push(this.items.push(item) - 1);
  }

  inOrder(): T[] {
    for (const { places } of this.runs.values()) this.sort(places);
    return this.items;
  }

  private sort(places: number[]): void {
    const sorted = places.map((place) => this.items[place]).sort((a, b) => a.time - b.time);
    places.forEach((place, i) => (this.items[place] = sorted[i]));
  }
}
