import { isoTime } from './duration.js';
import type { Reading, Result } from './messages.js';

type Identity = Pick<Reading, 'id' | 'key' | 'time'>;

function unscored({ id, key, time }: Identity, status: Result['status']): Result {
  return {
    id,
    key,
    time: isoTime(time),
    status,
    score: null,
    anomaly: false,
    damex: null,
    cluster: null,
    contributors: [],
  };
}

export const skipped = (event: Identity, reason: string): Result => ({ ...unscored(event, 'skipped'), reason });

export const warming = (event: Identity, progress: number): Result => ({ ...unscored(event, 'warming'), progress });

/** Further digits would mean nothing, and take long to print. */
export const rounded = (score: number): number => Math.round(score * 1e6) / 1e6;

export function scored(event: Identity, score: number, damex: Result['damex']): Result {
  const result = unscored(event, 'scored');
  result.score = score;
  result.damex = damex;
  return result;
}
