import { Donors } from '../../detector/newcomers/donors.js';
import type { Clock } from '../clock.js';
import { CorruptStateError, NewerStateError } from '../errors.js';
import type { Store } from '../ports/store.js';
import { CheckpointReader } from '../state/reader.js';
import type { Controls, Head } from '../state/stored.js';

/** The partitions of one rebalance share a reading. */
const SHARED_FOR = 3000;

/** What operators had said, when a topic gained partitions. */
export interface Legacy {
  controls: [string, Controls][];
  heads: Head[];
}

/** Reads the checkpoints of a topic's partitions, without disturbing their owners. */
export class Siblings {
  private readonly readings = new Map<string, Promise<Legacy>>();
  private readonly borrowings = new Map<string, Promise<Donors>>();

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  /** It has no heads if the topic has always had this many partitions. */
  legacy(topic: string, partitions: number): Promise<Legacy> {
    return this.shared(this.readings, `${topic}/${partitions}`, () => this.read(topic, partitions));
  }

  /** The models that the partitions have for newcomers. One that cannot be read just now has none. */
  donors(topic: string, partitions: number): Promise<Donors> {
    return this.shared(this.borrowings, topic, async () => {
      const readers = Array.from(
        { length: partitions },
        (_, n) => new CheckpointReader(this.store.inspect(`${topic}/${n}`)),
      );
      const donors = new Donors([]);
      for (const reader of readers) for (const donor of await reader.donors().catch(() => [])) donors.borrow(donor);
      return donors;
    });
  }

  private async read(topic: string, partitions: number): Promise<Legacy> {
    const legacy: Legacy = { controls: [], heads: [] };
    for (let number = 0; number < partitions; number++) {
      try {
        const reader = new CheckpointReader(this.store.inspect(`${topic}/${number}`));
        const head = await reader.head();
        if (!head?.place || (head.place.partitions === partitions && !head.lineage?.widened)) continue;
        legacy.heads.push(head);
        for await (const { name, summary } of reader.passingCards()) {
          const { muted, frozen } = summary;
          if (muted || frozen) legacy.controls.push([name, { muted, frozen }]);
        }
      } catch (error) {
        // Its owner reports that, and it must not halt the other partitions.
        if (!(error instanceof CorruptStateError || error instanceof NewerStateError)) throw error;
      }
    }
    return legacy;
  }

  private shared<T>(readings: Map<string, Promise<T>>, name: string, read: () => Promise<T>): Promise<T> {
    const known = readings.get(name);
    if (known) return known;
    const reading = read();
    const forget = () => readings.delete(name);
    readings.set(name, reading);
    reading.then(() => this.clock.after(SHARED_FOR, forget, { ref: false }), forget);
    return reading;
  }
}
