import type { History } from '../../server/schemas/api.js';

interface Timeline {
  x: number[];
  timed: boolean;
  /** Puts a column of the history in the order of `x`. */
  arrange: (column: (number | null)[]) => (number | null)[];
}

/**
 * An axis must ascend. Points are sorted by time, and of those with one time (as after a replay) the highest scored
 * stands. If times are missing, or too coarse to tell events apart, the axis counts events back from the latest.
 */
export function timelineOf({ times, scores, stride }: Pick<History, 'times' | 'scores' | 'stride'>): Timeline {
  const pointAt = new Map<number, number>();
  times.forEach((time, point) => {
    if (time === null) return;
    const rival = pointAt.get(time);
    if (rival === undefined || (scores[point] ?? 0) >= (scores[rival] ?? 0)) pointAt.set(time, point);
  });
  if (times.includes(null) || pointAt.size < times.length / 2) {
    return {
      x: times.map((_, point) => (point + 1 - times.length) * stride),
      timed: false,
      arrange: (column) => column,
    };
  }
  const ordered = [...pointAt].sort(([a], [b]) => a - b);
  return {
    x: ordered.map(([time]) => time),
    timed: true,
    arrange: (column) => ordered.map(([, point]) => column[point]),
  };
}
