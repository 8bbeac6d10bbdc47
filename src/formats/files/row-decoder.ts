import { BadDataError, type DecodedEvent, DEFAULT_KEY } from '../event.js';
import type { InputLimits } from '../settings.js';
import { AmbiguousDateError, type TimeReader } from '../values/times.js';
import type { OpenFile } from './format.js';
import type { Row } from './row.js';

/** How far to read ahead for a date that shows whether the day or the month comes first. */
const MOST_HELD_CHARACTERS = 2 ** 26;

/** A row that stops early. As the last of a file, it was cut off, even if a line end was put after it since. */
export class ShortRowError extends BadDataError {}

interface Handling {
  limits: InputLimits;
  /** Whether the next row can be waited for, which on a pipe it cannot. */
  canLookAhead: boolean;
  /** With this, a bad row is reported and becomes a skipped event, rather than a failure. */
  onBad?: (error: BadDataError) => void;
  onCut: (place: string) => void;
}

const placeOf = ({ line, value }: Row): string => `${value === undefined ? 'line' : 'record'} ${line}`;

/** Decodes the rows of a file in order, numbers their events, and deals with those that cannot be read. */
export class RowDecoder {
  /** Events so far. */
  count = 0;
  /** The first row that could not be read. Nothing after it is decoded. */
  failure: BadDataError | undefined;
  /** A bad row that is forgiven if it is the last. */
  private perhapsCut: { place: string; failure: BadDataError } | undefined;
  private held: Row[] = [];
  private heldCharacters = 0;

  constructor(
    private readonly file: OpenFile,
    private readonly times: TimeReader,
    private readonly handling: Handling,
  ) {}

  decode(rows: readonly Row[]): DecodedEvent[] {
    const events: DecodedEvent[] = [];
    for (const row of rows) {
      if (this.held.length === 0) this.take(row, events, true);
      else if (this.holdUnlessSettled(row)) this.release(events);
    }
    return events;
  }

  /** The events of the rows that were held back. */
  end(): DecodedEvent[] {
    const events: DecodedEvent[] = [];
    this.release(events);
    if (this.perhapsCut && !this.failure) this.handling.onCut(this.perhapsCut.place);
    return events;
  }

  private take(row: Row, events: DecodedEvent[], mayWait: boolean): void {
    if (this.perhapsCut && (row.flaw === 'oversized' || /[^\s\0]/.test(row.text)))
      this.failure ??= this.perhapsCut.failure;
    if (this.failure ?? this.perhapsCut) return;
    try {
      if (row.flaw === 'oversized') throw this.tooLarge();
      for (const event of this.file.decode(row)) events.push(this.numbered(event));
    } catch (error) {
      if (!(error instanceof BadDataError)) throw error;
      if (mayWait && error instanceof AmbiguousDateError) this.held.push(row);
      else this.reject(error, row, events);
    }
  }

  private tooLarge(): BadDataError {
    const { messageBytes } = this.handling.limits;
    const problem = `the row is over ${messageBytes} bytes (input.limits.messageBytes), or a quote is never closed`;
    return new BadDataError('too-large', problem);
  }

  private reject(error: BadDataError, row: Row, events: DecodedEvent[]): void {
    const { onBad, canLookAhead } = this.handling;
    const placed = error.at(placeOf(row));
    // An ambiguity is the whole file's, so skipping it would leave out rows that are not bad.
    if (error.reason === 'ambiguous') this.failure = placed;
    else if (onBad) {
      onBad(placed);
      const empty = { features: [], values: [], ownTime: false, partial: false, label: NaN };
      events.push(this.numbered({ id: '', key: DEFAULT_KEY, time: null, ...empty, skip: placed.message }));
    } else {
      const failure = new BadDataError(error.reason, `${placed.message}; --skip-bad skips such rows`);
      const isBroken = ['malformed', 'bad-value', 'bad-time'].includes(error.reason);
      const looksCut = row.flaw === 'cut' ? isBroken : canLookAhead && error instanceof ShortRowError;
      if (looksCut && this.count > 0) this.perhapsCut = { place: placeOf(row), failure };
      else this.failure = failure;
    }
  }

  /** True once the order of dates is known, or the search for it must stop. */
  private holdUnlessSettled(row: Row): boolean {
    this.held.push(row);
    this.heldCharacters += row.text.length;
    try {
      this.file.decode(row);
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
