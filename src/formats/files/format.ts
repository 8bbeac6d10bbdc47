import type { DecodedEvent } from '../event.js';

/** One record of a file, not yet decoded. */
export interface Row {
  /** Where it starts, from 1. */
  line: number;
  text: string;
}

/** Cuts text, which comes in chunks, into rows. */
export interface Splitter {
  push(chunk: string): Row[];
  /** The last row, when nothing follows it. */
  end(): Row[];
  /** The row that it is in the middle of. */
  readonly unfinished: Row;
}

export interface FileFormat {
  /** For the user, such as `JSON lines`. */
  name: string;
  splitter: Splitter;
  /** No events for a comment or an empty row. */
  decode(row: Row): DecodedEvent[];
  warnings?: string[];
}

/** Events of a file get their ids once they are counted. */
export const IN_FILE = { id: '' };
