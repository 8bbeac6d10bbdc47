import { z } from 'zod';

const UNITS = { ms: 1, s: 1e3, m: 6e4, h: 3.6e6, d: 8.64e7 };
export const UNTIMED_EVENT = 10 * UNITS.s;
const DURATION = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/;
const EXPECTED = 'expected a duration with its unit, such as 500ms, 30s, 5m, 2h or 7d';

/** Stays text in the settings, so that parsed settings can be printed, stored and parsed again. */
export const durationSchema = z.string(EXPECTED).regex(DURATION, EXPECTED);

/** A length of a stream: a number of events, or a duration in event time. */
export const spanSchema = z.union([z.int().min(0), durationSchema], {
  error: 'expected a number of events, or a duration such as 30s or 2h',
});
export type Span = z.infer<typeof spanSchema>;

export function milliseconds(duration: string): number {
  const match = DURATION.exec(duration);
  if (!match) throw new RangeError(`${JSON.stringify(duration)}: ${EXPECTED}`);
  return Number(match[1]) * UNITS[match[2] as keyof typeof UNITS];
}

/** Whether some events last as long as `span`. Events that have no time count as ten seconds each. */
export function lasts(span: Span, events: number, start: number | null, end: number | null): boolean {
  if (typeof span === 'number') return events >= span;
  return (start === null || end === null ? events * UNTIMED_EVENT : end - start) >= milliseconds(span);
}

const padded = (count: number, digits: number, after: string): string[] =>
  Array.from({ length: count }, (_, value) => String(value).padStart(digits, '0') + after);
const [MINUTES, SECONDS, MILLISECONDS] = [padded(60, 2, ':'), padded(60, 2, '.'), padded(1000, 3, 'Z')];
let lastHour = { start: NaN, text: '' };

/** As `toISOString`, which is slow enough to show in every event's cost, and so is called once for each hour. */
export function isoTime(time: number | null): string | null {
  if (time === null) return null;
  const whole = Math.trunc(time);
  const start = Math.floor(whole / UNITS.h) * UNITS.h;
  if (start !== lastHour.start)
    lastHour = { start, text: new Date(start).toISOString().slice(0, -'00:00.000Z'.length) };
  const within = (whole - start) | 0;
  const seconds = (within / 1000) | 0;
  return lastHour.text + MINUTES[(seconds / 60) | 0] + SECONDS[seconds % 60] + MILLISECONDS[within % 1000];
}
