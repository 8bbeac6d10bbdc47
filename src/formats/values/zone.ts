import { isFixedZone, isKnownZone, offsetAt } from '../../base/time-zone.js';

const QUARTER_HOUR = 15 * 60_000;
export const DAY = 86_400_000;

const OFFSET = /(?:^|\b(?:utc|gmt) ?|[([])([+\-−](?:[01]?\d|2[0-3])(?::?[0-5]\d)?)(?![\d.:])/i;
const REGION = /\b[A-Z][a-z]+(?:\/[A-Z][\w-]+){1,2}/;

/** The zone that a heading or a cell states, as in `Date Time, GMT+02:00` or `Europe/Oslo`. */
export function zoneIn(text: string): string | undefined {
  const offset = OFFSET.exec(text)?.[1];
  if (offset) return offset.replace('−', '-');
  const region = REGION.exec(text)?.[0];
  if (region && isKnownZone(region)) return region;
  return /(^|[\W_])(utc|gmt|z|zulu)($|[\W_])/i.test(text) ? 'UTC' : undefined;
}

/** An offset from UTC that is a bare number, of hours, minutes or seconds: their ranges do not overlap. */
export function zoneAt(offset: number): string | undefined {
  const size = Math.abs(offset);
  const minutes = size <= 14 ? size * 60 : size <= 14 * 60 ? size : size / 60;
  if (minutes % 15 !== 0 || minutes > 14 * 60) return undefined;
  return `${offset < 0 ? '-' : '+'}${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, '0')}`;
}

/** The zone of a time of day, from the same moment in UTC. It is taken to lie between Hawaii and New Zealand. */
export function zoneBetween(local: string, utc: string): string | undefined {
  const hoursIn = (clock: string) => {
    const [, hours, minutes, half] = /^(\d\d?):(\d\d)\S*? ?([ap])?(?:\.?m\.?|z)?$/i.exec(clock) ?? [];
    return (half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours)) + Number(minutes) / 60;
  };
  const ahead = ((hoursIn(local) - hoursIn(utc) + 34.5) % 24) - 10.5;
  return zoneAt(Math.round(ahead * 4) / 4);
}

/**
 * Turns the wall clock of a zone, counted as if it were UTC, into an instant. In the hour that occurs twice it takes
 * the first, and in the hour that is skipped it keeps the earlier offset, as Temporal and Java do.
 */
export function wallClockIn(timeZone: string): (wall: number) => number {
  if (isFixedZone(timeZone)) {
    const fixed = offsetAt(timeZone, 0);
    return (wall) => wall - fixed;
  }
  if (!isKnownZone(timeZone)) throw new RangeError(`there is no time zone ${timeZone}`);

  // Intl is slow, and clocks change only on a quarter of an hour.
  let quarter = NaN;
  let offset = 0;
  return (wall) => {
    if (Number.isNaN(wall)) return NaN;
    const start = Math.floor(wall / QUARTER_HOUR) * QUARTER_HOUR;
    if (start !== quarter) {
      const candidates = [offsetAt(timeZone, start - DAY), offsetAt(timeZone, start + DAY)];
      offset = candidates.find((candidate) => offsetAt(timeZone, start - candidate) === candidate) ?? candidates[0];
      quarter = start;
    }
    return wall - offset;
  };
}
