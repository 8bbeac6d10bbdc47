import { z } from 'zod';
import { storedSingles } from '../detector/snapshot.js';
import { placeOf } from '../extremes/vectors.js';
import type { Row } from './statistics.js';

/** How many sisters a run is compared with. More would hardly steady their mean. */
export const MOST_SISTERS = 16;
const CAPACITY = 4096;
/** A run is not kept if so many others of about its time are. */
const ENOUGH_AT_ONE_TIME = 2 * MOST_SISTERS;

export const storedTimelineSchema = z.array(z.object({ key: z.string(), time: z.number(), means: storedSingles }));
type Entry = z.infer<typeof storedTimelineSchema>[number];

/** Some runs of a class from each time, to tell what the whole fleet was doing then. The earliest to come go first. */
export class Timeline {
  private readonly arrivals: Entry[];
  private readonly entries: Entry[];
  private readonly times: number[];

  constructor(stored: readonly Entry[] = []) {
    this.arrivals = [...stored];
    this.entries = stored.toReversed().sort((a, b) => a.time - b.time);
    this.times = this.entries.map(({ time }) => time);
  }

  /** @param near Runs this close in time are of about the same time. */
  add(key: string, time: number, means: Row, near: number): void {
    const { entries, times, arrivals } = this;
    if (placeOf(times, time + near) - placeOf(times, time - near) >= ENOUGH_AT_ONE_TIME) return;
    const [entry, place] = [{ key, time, means: new Float32Array(means) }, placeOf(times, time)];
    entries.splice(place, 0, entry);
    times.splice(place, 0, time);
    if (arrivals.push(entry) <= CAPACITY) return;
    const oldest = arrivals.shift()!;
    const gone = entries.indexOf(oldest, placeOf(times, oldest.time));
    entries.splice(gone, 1);
    times.splice(gone, 1);
  }

  /** One run each of the machines that ran nearest to this time, and no further from it than `within`. */
  around(time: number, within: number, isSister: (key: string) => boolean): Entry[] {
    const { entries, times } = this;
    const found = new Map<string, Entry>();
    let after = placeOf(times, time);
    let before = after - 1;
    while (found.size < MOST_SISTERS) {
      const behind = before >= 0 ? time - times[before] : Infinity;
      const ahead = after < times.length ? times[after] - time : Infinity;
      if (Math.min(behind, ahead) > within) break;
      const entry = entries[behind < ahead ? before-- : after++];
      if (!found.has(entry.key) && isSister(entry.key)) found.set(entry.key, entry);
    }
    return [...found.values()];
  }

  snapshot(): Entry[] {
    return [...this.arrivals];
  }

  get bytes(): number {
    return this.entries.length * (280 + (this.arrivals.at(-1)?.means.byteLength ?? 0));
  }
}
