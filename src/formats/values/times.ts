import { statedOffset } from '../../base/time-zone.js';
import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import type { InputSettings } from '../settings.js';
import { type DateOrder, readDate } from './dates.js';
import { isMissingWord, spelledNumber } from './numbers.js';
import { DAY, wallClockIn } from './zone.js';

/** The milliseconds in each unit, as a fraction: dividing is exact where multiplying by 0.001 is not. */
const SCALES = {
  d: [DAY, 1],
  h: [3_600_000, 1],
  min: [60_000, 1],
  s: [1000, 1],
  ms: [1, 1],
  us: [1, 1e3],
  ns: [1, 1e6],
};

export type Scale = keyof typeof SCALES;
type Unit = Scale | 'excel';
/** What a field's name says about its numbers: their unit, or that they are dates. */
export type TimeHint = Unit | 'date' | null;
/** A date, a time of day, or both. */
export type TimeLook = 'date' | 'clock' | 'instant';

export const EXCEL_EPOCH = Date.UTC(1899, 11, 30);
const [EARLIEST, LATEST] = [Date.parse('0000-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];
/** The milliseconds that each character of `33.250` stands for. */
const PLACES = [10_000, 1000, 0, 100, 10, 1];
const ZERO = '0'.charCodeAt(0);
const LONGEST_TEXT = 80;
/** Those that a date may be in when nothing says. */
const ORDERS = ['dmy', 'mdy'] as const;
/** Rows this close on two sides of midnight belong to one recording. */
const OVER_MIDNIGHT = 6 * 3_600_000;

const ZONE = String.raw`\s*(z|utc|gmt|(?:utc|gmt)?[+\-−](?:[01]?\d|2[0-3])(?::?[0-5]\d)?)?(?: utc|\[[\w/+-]+\])?$`;
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:(?:[.,]|:(?=\d{3}))(\d+))?)?\s*(?:([ap])\.?m\.?)?`;
const DATE_AND_CLOCK = new RegExp(String.raw`^(?:(.*?\d)(?:[t_:]|,?\s+(?:at )?))??${CLOCK}${ZONE}`, 'i');
const COMPACT = new RegExp(String.raw`^(\d{8})[t_ -]?(\d\d)(\d\d)(\d\d)?(?:[.,](\d+))?()${ZONE}`, 'i');

const AROUND_SECONDS = /^([^:]*[T ](?:[01]\d|2[0-3]):\d\d:)(\d\d(?:\.\d+)?)([Z+-].*|)$/;

export class AmbiguousDateError extends BadDataError {
  constructor(text: string) {
    const advice = 'settle it with --date-order dmy or --date-order mdy (input.dateOrder)';
    super('ambiguous', `the date ${quote(text)} could have the day or the month first: ${advice}`);
  }
}

/** What kind of time the text would be; undefined for a number or a word. */
export function timeLook(text: string): TimeLook | undefined {
  if (text.length > LONGEST_TEXT || spelledNumber(text, 'point') !== undefined) return undefined;
  const match = DATE_AND_CLOCK.exec(text) ?? COMPACT.exec(text);
  if (match && !match[1]) return 'clock';
  const { dmy, mdy } = readDate(match?.[1] ?? text);
  if (Number.isNaN(dmy) && Number.isNaN(mdy)) return undefined;
  return match ? 'instant' : 'date';
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970, for a time from 2001 to 2039. */
export const looksLikeEpoch = (value: number): boolean =>
  [1e9, 1e12, 1e15, 1e18].some((low) => value >= low && value < 2.2 * low);

/** Rising seconds, milliseconds, microseconds or nanoseconds since 1970, for times from 2001 to 2033. */
export const looksLikeEpochs = (values: readonly number[]): boolean =>
  [1e9, 1e12, 1e15, 1e18].some((low) =>
    values.every((value, i) => value >= (values[i - 1] ?? low) && value < 2 * low),
  ) && values[0] < values[values.length - 1];

/** A spreadsheet's count of days for a date from 1927 to 2064. */
export const looksLikeExcelDate = (value: number): boolean => value >= 10_000 && value < 60_000;

export type Clock = Pick<TimeReader, 'read'>;

/** Reads times as whole milliseconds since the epoch. It never consults the machine's zone or clock. */
export class TimeReader {
  /** Undefined until it is configured or learned. */
  order: DateOrder | undefined;
  private zone: string;
  private toInstant: (wall: number) => number;
  private lastMinute = { before: '', after: '', start: NaN };
  private lastDate = { text: '', midnight: 0 };
  /** The last time that fitted both orders, as read in each. */
  private lastInDoubt = { dmy: NaN, mdy: NaN };

  /** With `learns`, the first date or midnight that fits one order alone settles it for the rest, as suits one file. */
  constructor(
    private readonly settings: InputSettings,
    private readonly learns = false,
  ) {
    this.order = settings.dateOrder === 'auto' ? undefined : settings.dateOrder;
    this.zone = settings.timeZone;
    this.toInstant = wallClockIn(this.zone);
  }

  /** Null when the time is missing. `zone` is one that the data states apart from the time; a setting overrules it. */
  read(cell: unknown, hint: TimeHint = null, zone?: string): number | null {
    this.moveTo(zone !== undefined && this.settings.timeZone === 'UTC' ? zone : this.settings.timeZone);
    const quick = typeof cell === 'string' ? this.withinLastMinute(cell) : undefined;
    if (quick !== undefined) return quick;
    const text = typeof cell === 'string' ? cell.trim() : undefined;
    if (cell === null || cell === undefined || (text !== undefined && isMissingWord(text))) return null;
    const time = typeof cell === 'number' ? this.fromNumber(cell, hint) : this.fromText(text ?? '', hint);
    if (time >= EARLIEST && time <= LATEST) return time;
    const advice = 'name the right field with --time, or pass --time none (input.time)';
    throw new BadDataError('bad-time', `${quote(text ?? JSON.stringify(cell))} is not a time: ${advice}`);
  }

  private moveTo(zone: string): void {
    if (zone === this.zone) return;
    [this.zone, this.toInstant] = [zone, wallClockIn(zone)];
    this.lastMinute = { before: '', after: '', start: NaN };
  }

  /** Times in a stream mostly differ from the one before in their seconds alone. */
  private withinLastMinute(text: string): number | undefined {
    const { before, after, start } = this.lastMinute;
    const length = text.length - before.length - after.length;
    if (before === '' || length < 2 || !text.startsWith(before) || !text.endsWith(after)) return undefined;
    const time = start + millisecondsIn(text, before.length, length);
    return time >= EARLIEST && time <= LATEST ? time : undefined;
  }

  private fromText(text: string, hint: TimeHint): number {
    if (text.length > LONGEST_TEXT) return NaN;
    if (/^\d+$/.test(text)) return this.fromNumber(Number(text), hint);
    const match = DATE_AND_CLOCK.exec(text);
    if (match) return this.remember(text, this.fromParts(match));
    const number = spelledNumber(text, 'point') ?? spelledNumber(text, 'comma');
    if (number !== undefined) return this.fromNumber(number, hint);
    const compact = COMPACT.exec(text);
    return compact ? this.fromParts(compact) : this.toInstant(this.midnight(text));
  }

  private remember(text: string, time: number): number {
    const [, before, seconds, after] = AROUND_SECONDS.exec(text) ?? [];
    if (before) this.lastMinute = { before, after, start: time - millisecondsIn(seconds, 0, seconds.length) };
    return time;
  }

  private fromParts([, date, hours, minutes, seconds = '0', fraction = '', half, zone]: string[]): number {
    const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
    const sinceMidnight =
      ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
    if (half && Number(hours) > 12) return NaN;
    // 24:00:00 is the end of the day, and second 60 is a leap second.
    if (Number(minutes) > 59 || Number(seconds) > 60 || (date && sinceMidnight >= DAY + 1000)) return NaN;
    const wall = (date ? this.midnight(date, sinceMidnight) : 0) + sinceMidnight;
    return zone ? wall - statedOffset(zone) : this.toInstant(wall);
  }

  private midnight(text: string, sinceMidnight = 0): number {
    if (text === this.lastDate.text) return text === '' ? NaN : this.lastDate.midnight;
    const date = readDate(text);
    const possible = ORDERS.filter((order) => !Number.isNaN(date[order]));
    if (date.ordered && possible.length === 1 && this.learns) this.order ??= possible[0];
    if (!this.order && date.ordered && !date.dotted && possible.length === 2) {
      if (this.learns) this.learnFromStep({ dmy: date.dmy + sinceMidnight, mdy: date.mdy + sinceMidnight });
      if (date.dmy === date.mdy) return date.dmy;
      if (!this.order) throw new AmbiguousDateError(text);
    }
    this.lastDate = { text, midnight: date[this.order ?? possible[0] ?? 'dmy'] };
    return this.lastDate.midnight;
  }

  /** At midnight, the right order goes on by minutes, and the wrong one by a month. */
  private learnFromStep(now: TimeReader['lastInDoubt']): void {
    const goingOn = ORDERS.filter((order) => Math.abs(now[order] - this.lastInDoubt[order]) <= OVER_MIDNIGHT);
    if (goingOn.length === 1) this.order = goingOn[0];
    this.lastInDoubt = now;
  }

  private fromNumber(value: number, hint: TimeHint): number {
    const unit = this.settings.timeUnit === 'auto' ? hint : this.settings.timeUnit;
    if (unit === 'excel') return Math.abs(value) < 1e7 ? this.toInstant(EXCEL_EPOCH + Math.round(value * DAY)) : NaN;
    if (unit && unit !== 'date') return fromEpoch(value, unit);
    // As milliseconds, 20260309101433 would be in the 27th century.
    if (value >= 1.9e13 && value < 2.2e13) return this.fromParts(COMPACT.exec(String(value)) ?? []);
    if (unit === 'date' && value >= 1.8e7 && value < 2.2e7) return this.toInstant(this.midnight(String(value)));
    if (unit === 'date' && looksLikeExcelDate(value)) {
      const advice = 'settle it with --time-unit excel or --time-unit s (input.timeUnit)';
      throw new BadDataError('ambiguous', `the date ${value} could be a spreadsheet's days, or seconds: ${advice}`);
    }
    // Each unit is right for the years from 1973 to 5138.
    const size = Math.abs(value);
    return fromEpoch(value, size < 1e11 ? 's' : size < 1e14 ? 'ms' : size < 1e17 ? 'us' : 'ns');
  }
}

/** For a standard that fixes the unit. Null for NaN. */
export function epochTime(value: number, unit: Scale): number | null {
  const time = fromEpoch(value, unit);
  if (time < EARLIEST || time > LATEST) throw new BadDataError('bad-time', `${value} is not a time in ${unit}`);
  return Number.isNaN(time) ? null : time;
}

function fromEpoch(value: number, unit: Scale): number {
  const [times, over] = SCALES[unit];
  const milliseconds = (value * times) / over;
  // Half a microsecond makes up for doubles that fall just short of a whole millisecond.
  return Math.floor(milliseconds + 0.0005);
}

/** Reads `33` or `33.250` from a part of the text. NaN for anything else. */
function millisecondsIn(text: string, start: number, length: number): number {
  let total = 0;
  for (let i = 0; i < length; i++) {
    const digit = text.charCodeAt(start + i) - ZERO;
    if (i === 2 ? text[start + i] !== '.' || length === 3 : digit < 0 || digit > 9) return NaN;
    if (i < PLACES.length) total += digit * PLACES[i];
  }
  return total < 60_000 ? total : NaN;
}
