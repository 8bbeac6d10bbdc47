import type { Meaning, Origin } from '../event.js';
import type { Clock } from '../values/times.js';

export type Tag = [name: string, value: string];

/** One value of one named series. */
export interface Point {
  /** What reported it. Empty when the message does not say. */
  key: string;
  /** What `key` was made from, for `input.key` to choose among. */
  source?: Tag[];
  name: string;
  /** What tells it from other series of that name and source. */
  labels?: Tag[];
  time: number | null;
  /** Undefined for a point that only declares. */
  value: number | undefined;
  /** It is a running total, whose rate is the reading. */
  cumulative?: boolean;
  /** What later points mean by a handle. */
  declares?: Meaning;
}

/** A standard for messages that hold named readings. To add one, write its file and list it in `formats.ts`. */
export interface MessageFormat {
  /** For the user. */
  name: string;
  /** Undefined when the value is not in this format. */
  points(value: unknown, origin: Origin, times: Clock): Point[] | undefined;
  /** Each point is an event with its own id, as in any other list of readings. */
  listsReadings?: boolean;
  binary?: {
    recognises(bytes: Buffer): boolean;
    /** Gives what `points` reads, and throws if the bytes do not fit. */
    decode(bytes: Buffer): unknown;
  };
}
