const MINUTE = 60_000;
const QUARTER_HOUR = 15 * MINUTE;
export const DAY = 86_400_000;

/** Milliseconds ahead of UTC, from text that ends like `Z`, `+02`, `-0530` or `GMT+5:45`. */
export function statedOffset(text: string): number {
  const match = /([+\-−])(\d\d?):?(\d\d)?(?::(\d\d))?$/.exec(text);
  if (!match) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === '+' ? 1 : -1) * ((Number(hours) * 60 + Number(minutes)) * MINUTE + Number(seconds) * 1000);
}

const MOST_FORMATS = 1000;
const formats = new Map<string, Intl.DateTimeFormat | null>();

/** Null for an unknown zone. Making one takes as long as reading hundreds of rows. */
function formatIn(timeZone: string): Intl.DateTimeFormat | null {
  if (formats.size >= MOST_FORMATS) formats.clear();
  try {
    if (!formats.has(timeZone))
      formats.set(timeZone, new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }));
  } catch {
    formats.set(timeZone, null);
  }
  return formats.get(timeZone) ?? null;
}

const OFFSET = /(?:^|\b(?:utc|gmt) ?|[([])([+\-−](?:[01]?\d|2[0-3])(?::?[0-5]\d)?)(?![\d.:])/i;
const REGION = /\b[A-Z][a-z]+(?:\/[A-Z][\w-]+){1,2}/;

/** The zone that a heading or a cell states, as in `Date Time, GMT+02:00` or `Europe/Oslo`. */
export function zoneIn(text: string): string | undefined {
  const offset = OFFSET.exec(text)?.[1];
  if (offset) return offset.replace('−', '-');
  const region = REGION.exec(text)?.[0];
  if (region && formatIn(region)) return region;
  return /(^|[\W_])(utc|gmt|z)($|[\W_])/i.test(text) ? 'UTC' : undefined;
}

/** An offset from UTC that is a bare number, of hours, minutes or seconds: their ranges do not overlap. */
export function zoneAt(offset: number): string | undefined {
  const size = Math.abs(offset);
  const minutes = size <= 14 ? size * 60 : size <= 14 * 60 ? size : size / 60;
  if (minutes % 15 !== 0 || minutes > 14 * 60) return undefined;
  return `${offset < 0 ? '-' : '+'}${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, '0')}`;
}

/**
 * Turns the wall clock of a zone, counted as if it were UTC, into an instant. In the hour that occurs twice it takes
 * the first, and in the hour that is skipped it keeps the earlier offset, as Temporal and Java do.
 */
export function wallClockIn(timeZone: string): (wall: number) => number {
  if (/^(UTC$|[+-])/.test(timeZone)) {
    const fixed = statedOffset(timeZone);
    return (wall) => wall - fixed;
  }
  const format = formatIn(timeZone);
  if (!format) throw new RangeError(`there is no time zone ${timeZone}`);
  const offsetAt = (instant: number) => statedOffset(format.format(instant));

  // Intl is slow, and clocks change only on a quarter of an hour.
  let quarter = NaN;
  let offset = 0;
  return (wall) => {
    if (Number.isNaN(wall)) return NaN;
    const start = Math.floor(wall / QUARTER_HOUR) * QUARTER_HOUR;
    if (start !== quarter) {
      const candidates = [offsetAt(start - DAY), offsetAt(start + DAY)];
      offset = candidates.find((candidate) => offsetAt(start - candidate) === candidate) ?? candidates[0];
      quarter = start;
    }
    return wall - offset;
  };
}
