import { z } from 'zod';

const MINUTE = 60_000;
const MOST_FORMATS = 1000;
const formats = new Map<string, Intl.DateTimeFormat | null>();

/** Milliseconds ahead of UTC, from text that ends like `Z`, `+02`, `-0530` or `GMT+5:45`. */
export function statedOffset(text: string): number {
  const match = /([+\-−])(\d\d?):?(\d\d)?(?::(\d\d))?$/.exec(text);
  if (!match) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === '+' ? 1 : -1) * ((Number(hours) * 60 + Number(minutes)) * MINUTE + Number(seconds) * 1000);
}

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

export const isKnownZone = (timeZone: string): boolean => formatIn(timeZone) !== null;

/** UTC or a bare offset, which have no daylight saving. */
export const isFixedZone = (timeZone: string): boolean => /^(UTC$|[+-])/.test(timeZone);

/** How many milliseconds a zone is ahead of UTC at an instant. Intl is slow, so callers keep the answer. */
export function offsetAt(timeZone: string, instant: number): number {
  if (isFixedZone(timeZone)) return statedOffset(timeZone);
  const format = formatIn(timeZone);
  if (!format) throw new RangeError(`there is no time zone ${timeZone}`);
  return statedOffset(format.format(instant));
}

export const timeZoneSchema = z
  .string()
  .refine(
    (zone) => /^(UTC|[+-]([01]\d|2[0-3]):[0-5]\d)$/.test(zone) || isKnownZone(zone),
    'expected a zone such as UTC, Europe/Berlin or +02:00',
  );
