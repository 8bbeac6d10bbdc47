import type { Reading } from '../detector/messages.js';
import { TailwatchError } from '../base/errors.js';

/** The key of events that have none. */
export const DEFAULT_KEY = 'default';

/** A reading, with what the stages before the detector need to know about it. Plain data that owns its values. */
export interface DecodedEvent extends Reading {
  values: number[];
  /** The time is the event's own, not the transport's. Only such times can be late or repeated. */
  ownTime: boolean;
  /** It holds only a part of a row, and is assembled with others. */
  partial: boolean;
  /** The answer, when a label field was asked for; otherwise NaN. */
  label: number;
  /** Why it must not be scored, or null. */
  skip: string | null;
  /** What this and later events of its key mean by their handles. */
  declares?: Meaning[];
  /** The features that are running totals, and are scored by their rates. */
  totals?: string[];
  /** When each feature that is a running total began to count, if its source says. A new start is a reset. */
  starts?: (number | null)[];
  /** Its totals are integrals of something that can be negative. */
  totalsMayFall?: boolean;
  /** The features whose values are not held for later rows. */
  momentary?: string[];
  /** Labels, each with a value for every feature, that part features of one name. Until then, names may repeat. */
  qualifiers?: Record<string, string[]>;
  /** Its source sends a value only when it changes, so values hold for as long as its session. */
  byException?: boolean;
  /** It is the first event of its source's session, or marks the end of one. */
  session?: 'birth' | 'death';
  /** It was stored while its source was cut off, and is sent now. */
  historical?: boolean;
}

/** What a short name stands for, as a Sparkplug birth declares it. */
export interface Meaning {
  handle: string;
  /** Null for what is no feature. */
  name: string | null;
  /** The width of an integer whose sign is lost on the way; negative if it is signed. */
  bits?: number;
}

/** Where a message came from. The key and the time stand in for those that an event lacks. */
export interface Origin {
  id: string;
  key?: string | null;
  time?: number | null;
}

/** The end of the year 9999. */
const LATEST_STAMP = 253_402_300_799_999;

/** A stamp that only stands in for an event's own time is no cause to refuse it, but one that is no date is left out. */
export const standInTime = (stamp: number | null): number | null =>
  stamp !== null && stamp >= 0 && stamp <= LATEST_STAMP ? Math.floor(stamp) : null;

type BadDataReason =
  | 'malformed'
  | 'not-an-event'
  | 'bad-key'
  | 'bad-time'
  | 'bad-value'
  | 'ambiguous'
  | 'too-large'
  | 'too-deep'
  | 'too-many-events'
  | 'too-many-features'
  | 'name-too-long';

/** The data itself is at fault, so trying again cannot help. */
export class BadDataError extends TailwatchError {
  constructor(
    readonly reason: BadDataReason,
    message: string,
  ) {
    super('bad-data', message, { exitStatus: 2 });
  }

  /** The same error, with its place put before its message. */
  at(place: string): BadDataError {
    return new BadDataError(this.reason, `${place}: ${this.message}`);
  }
}

/** For a `catch`: adds the place to bad data, and leaves any other error as it is. */
export const located = (error: unknown, place: string): unknown =>
  error instanceof BadDataError ? error.at(place) : error;
