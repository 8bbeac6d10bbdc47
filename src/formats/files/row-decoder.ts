import { BadDataError, type DecodedEvent, DEFAULT_KEY } from '../event.js';
import { AmbiguousDateError, type TimeReader } from '../values/times.js';
import type { FileFormat, Row } from './format.js';

/** How far to read ahead for a date that shows whether the day or the month comes first. */
const MOST_HELD_CHARACTERS = 2 ** 26;

/** Decodes the rows of a file in order, numbers their events, and deals with those that cannot be read. */
export class RowDecoder {
  /** Events so far. */
  count = 0;
  /** The first row that could not be read. Nothing after it is decoded. */
  failure: BadDataError | undefined;
  private held: Row[] = [];
  private heldCharacters = 0;

  /** With `onBad`, a bad row is reported and becomes a skipped event, rather than a failure. */
  constructor(
    private readonly format: FileFormat,
    private readonly times: TimeReader,
    private readonly onBad?: (error: BadDataError) => void,
  ) {}

  decode(rows: readonly Row[], atEnd: boolean): DecodedEvent[] {
    const events: DecodedEvent[] = [];
    for (const row of rows) {
      if (this.held.length === 0) this.take(row, events, true);
      else if (this.holdUnlessSettled(row)) this.release(events);
    }
    if (atEnd) this.release(events);
    return events;
  }

  private take(row: Row, events: DecodedEvent[], mayWait: boolean): void {
    if (this.failure) return;
    try {
      for (const event of this.format.decode(row)) events.push(this.numbered(event));
    } catch (error) {
      if (!(error instanceof BadDataError)) throw error;
      if (mayWait && error instanceof AmbiguousDateError) this.held.push(row);
      else this.reject(error, row, events);
    }
  }

  private reject(error: BadDataError, row: Row, events: DecodedEvent[]): void {
    const placed = error.at(`line ${row.line}`);
    // An ambiguity is the whole file's, so skipping it would leave out rows that are not bad.
    if (error.reason === 'ambiguous') this.failure = placed;
    else if (!this.onBad)
      this.failure = new BadDataError(error.reason, `${placed.message}; --skip-bad skips such rows`);
    else {
      this.onBad(placed);
      const empty = { features: [], values: [], ownTime: false, partial: false, label: NaN };
      events.push(this.numbered({ id: '', key: DEFAULT_KEY, time: null, ...empty, skip: placed.message }));
    }
  }

  /** True once the order of dates is known, or the search for it must stop. */
  private holdUnlessSettled(row: Row): boolean {
    this.held.push(row);
    this.heldCharacters += row.text.length;
    try {
      this.format.decode(row);
    } catch (error) {
      // It is decoded again on release, where its error is reported in its turn.
      if (!(error instanceof BadDataError)) throw error;
    }
    return this.times.order !== undefined || this.heldCharacters > MOST_HELD_CHARACTERS;
  }

  private release(events: DecodedEvent[]): void {
    for (const row of this.held.splice(0)) this.take(row, events, false);
  }

  private numbered(event: DecodedEvent): DecodedEvent {
    event.id = `row/${++this.count}`;
    return event;
  }
}
