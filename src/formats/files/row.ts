/** One record of a file, not yet decoded. */
export interface Row {
  /** Where it starts, from 1. In a file that is not text, its number. */
  line: number;
  /** Empty in a file that is not text. */
  text: string;
  value?: unknown;
  /** `cut`: the file ends in the middle of it. `oversized`: its text was dropped. */
  flaw?: 'cut' | 'oversized';
}

/** Cuts text, which comes in chunks, into rows. */
export interface Splitter {
  push(chunk: string): Row[];
  /** The last row, when nothing follows it. */
  end(): Row[];
}
