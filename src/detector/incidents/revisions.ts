/** The messages about one incident. Each is whole, and none is changed once it is made. */
import { isoTime } from '../duration.js';
import type { Incident, Resolution } from '../messages.js';

export const NO_INCIDENTS: readonly Incident[] = Object.freeze([]);

export type Figures = Pick<Incident, 'events' | 'peakScore' | 'cluster' | 'contributors' | 'learning'>;
type Subject = Pick<Incident, 'key' | 'type' | 'basis' | 'rule' | 'severity' | 'openedBecause'>;

/** @param eventId With `start`, the event at which the trouble began. */
export function opening(
  subject: Subject,
  eventId: string,
  start: number | null,
  time: number | null,
  figures: Figures,
): Incident {
  const { key, type, rule } = subject;
  return {
    id: `${key}/${rule === undefined ? type : `rule/${rule}`}/${eventId}`,
    revision: 1,
    ...subject,
    state: 'opened',
    openedAt: isoTime(start),
    updatedAt: isoTime(time),
    closedAt: null,
    ...figures,
    resolution: null,
  };
}

export function revised(last: Incident, time: number | null): Incident {
  return { ...last, revision: last.revision + 1, state: 'updated', updatedAt: isoTime(time) };
}

export function closing(last: Incident, resolution: Resolution, time: number | null): Incident {
  return { ...revised(last, time), state: 'closed', closedAt: isoTime(time), resolution };
}
