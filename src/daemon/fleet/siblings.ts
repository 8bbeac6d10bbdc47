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

  constructor(private readonly store: Store) {}

  /** It has no heads if the topic has always had this many partitions. */
  legacy(topic: string, partitions: number): Promise<Legacy> {
    const name = `${topic}/${partitions}`;
    const known = this.readings.get(name);
    if (known) return known;
    const reading = this.read(topic, partitions);
    const forget = () => this.readings.delete(name);
    this.readings.set(name, reading);
    reading.then(() => setTimeout(forget, SHARED_FOR).unref(), forget);
    return reading;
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
}
