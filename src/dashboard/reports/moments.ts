/** A report draws rows side by side and labels them with their times, so that pauses in a recording take no room. */
import type { Moment, ReportedIncident } from '../../server/reports/types.js';
import type { Picture } from '../charts/plot.js';

type Stretch = Pick<ReportedIncident, 'first' | 'last'>;

const DAY = 86_400_000;
const iso = (time: number): string => new Date(time).toISOString().replace('T', ' ');
/** Such a time is counted from the start of a logger, and has no date. */
const isElapsed = (time: number): boolean => time >= 0 && time < DAY;

export function whenOf({ row, time }: Moment): string {
  return time === null ? `row ${row.toLocaleString('en')}` : iso(time).slice(isElapsed(time) ? 11 : 0, 19);
}

/** The x axis of a chart of these moments, with the stretches shaded. */
export function along(moments: Moment[], stretches: Stretch[]): Pick<Picture, 'x' | 'shaded' | 'place'> {
  const x = moments.map(({ row }) => row);
  const nearest = (row: number) => moments.reduce((a, b) => (Math.abs(b.row - row) < Math.abs(a.row - row) ? b : a));
  const span = (moments[moments.length - 1].time ?? NaN) - (moments[0].time ?? NaN);
  const [from, to] =
    span > 60 * DAY ? [0, 10] : span > DAY ? [5, 16] : span > DAY / 24 ? [11, 16] : [11, span > 10_000 ? 19 : 23];
  const place = (row: number, inFull: boolean) => {
    const moment = nearest(row);
    if (inFull) return whenOf(moment);
    return moment.time === null ? row.toLocaleString('en') : iso(moment.time).slice(from, to);
  };
  const marked = new Set(stretches.map(({ first }) => nearest(first.row).row));
  const shaded = x.map(
    (row) => marked.has(row) || stretches.some(({ first, last }) => row >= first.row && row <= last.row),
  );
  return { x, shaded, place };
}
