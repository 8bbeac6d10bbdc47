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

/**
 * Turns the wall clock of a zone, counted as if it were UTC, into an instant. In the hour that occurs twice it takes
 * the first, and in the hour that is skipped it keeps the earlier offset, as Temporal and Java do.
 */
export function wallClockIn(timeZone: string): (wall: number) => number {
  if (/^(UTC$|[+-])/.test(timeZone)) {
    const fixed = statedOffset(timeZone);
    return (wall) => wall - fixed;
  }
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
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
