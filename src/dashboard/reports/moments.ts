/** A report draws rows side by side and labels them with their times, so that pauses in a recording take no room. */
import type { Moment, ReportedIncident } from '../../server/reports/types.js';
import type { Label, Picture } from '../charts/plot.js';

export type Axis = Pick<Picture, 'x' | 'shaded' | 'nameOf' | 'ticks'>;
type Span = Pick<ReportedIncident, 'first' | 'last'>;
type Timed = Moment & { time: number };

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const STEPS = [
  ...[1, 10, 100, 500, 1000, 2000, 5000, 10_000, 30_000],
  ...[1, 2, 5, 10, 15, 30, 60, 120, 360, 720].map((minutes) => minutes * MINUTE),
  ...[1, 2, 7, 30, 90, 365].map((days) => days * DAY),
];
/** This many times the usual pace is a pause. */
const PAUSE = 5;
const day = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric', timeZone: 'UTC' });
const iso = (time: number): string => new Date(time).toISOString().replace('T', ' ');
/** Such a time is counted from the start of a logger, and has no date. */
const isElapsed = (time: number): boolean => time >= 0 && time < DAY;

export function whenOf({ row, time }: Moment): string {
  return time === null ? `row ${row.toLocaleString('en')}` : iso(time).slice(isElapsed(time) ? 11 : 0, 19);
}

/** The x axis of a chart of these moments, with the spans shaded. */
export function along(moments: Moment[], spans: Span[]): Axis {
  const x = moments.map(({ row }) => row);
  const nearest = (row: number) => moments.reduce((a, b) => (Math.abs(b.row - row) < Math.abs(a.row - row) ? b : a));
  // Thinning may have dropped every row of a short span.
  const marked = new Set(spans.map(({ first }) => nearest(first.row).row));
  const isInside = (row: number) => spans.some(({ first, last }) => row >= first.row && row <= last.row);
  const timed = moments.filter((moment): moment is Timed => moment.time !== null);
  return {
    x,
    shaded: x.map((row) => marked.has(row) || isInside(row)),
    nameOf: (row) => whenOf(nearest(row)),
    ticks:
      timed.length > 2 && timed[0].time < timed[timed.length - 1].time ? (most) => roundTimes(timed, most) : undefined,
  };
}

/** Where the clock passes a round time, and where it starts again after a pause. */
function roundTimes(moments: Timed[], most: number): Label[] {
  const [first, last] = [moments[0], moments[moments.length - 1]];
  const paces = moments.slice(1).map(({ row, time }, i) => (time - moments[i].time) / (row - moments[i].row));
  const usual = paces.toSorted((a, b) => a - b)[paces.length >> 1] || (last.time - first.time) / (last.row - first.row);
  const room = (last.row - first.row) / most;
  const step = STEPS.find((size) => size >= usual * room) ?? STEPS[STEPS.length - 1];
  const labelOf = (time: number) => {
    const clock = iso(time).slice(11, step >= MINUTE ? 16 : step >= 1000 ? 19 : 23);
    return step >= DAY ? iso(time).slice(0, 10) : last.time - first.time > DAY ? `${day.format(time)} ${clock}` : clock;
  };

  const labels: Label[] = [];
  moments.slice(1).forEach(({ row, time }, i) => {
    const round = Math.floor(time / step) * step;
    if (round <= moments[i].time) return;
    const [x, shown] = paces[i] > PAUSE * usual ? [row, time] : [row - (time - round) / paces[i], round];
    if (x - (labels.at(-1)?.x ?? -Infinity) >= 0.9 * room) labels.push({ x, text: labelOf(shown) });
  });
  return labels;
}
