import type { Diagnosis } from '../errors.js';
import type { LogPosition } from '../ports/source.js';
import type { Place } from '../state/stored.js';

/**
 * Results are never published further than this past the committed offset. It bounds the repeats after a crash, and
 * tells the next owner how far this one may have got.
 */
export const MOST_UNCOMMITTED = 50_000;

export interface Resumption {
  /** Where reading starts. */
  from: number;
  /** Results before this offset have been published, so they are replayed silently. */
  publishFrom: number;
  /** Results before this offset may have been. Nothing from outside may change them, or a repeat would differ. */
  horizon: number;
  /** Offsets before this are history, whose incidents page nobody. Null to go on as the checkpoint has it. */
  historyEnd: number | null;
  notices: Diagnosis[];
}

/** Matches a checkpoint to the log as it is now. There is no place after a reset, or with no checkpoint at all. */
export function planResumption(partition: string, place: Place | 'reset' | 'none', log: LogPosition): Resumption {
  const notices: Diagnosis[] = [];
  const within = (offset: number) => Math.min(Math.max(offset, log.start), log.end);
  const plan = (from: number, committed: number | null, historyEnd: number | null = null): Resumption => {
    const publishFrom = within(Math.max(from, committed ?? from));
    return { from: within(from), publishFrom, horizon: within(publishFrom + MOST_UNCOMMITTED), historyEnd, notices };
  };

  if (place === 'reset') return plan(log.committed ?? log.initial, null, log.end);
  if (place === 'none') {
    if (log.committed === null) return { ...plan(log.initial, null, log.end), horizon: log.initial };
    const from = within(Math.min(log.initial, log.committed));
    notices.push(checkpointMissing(partition, from, log.committed));
    return plan(from, log.committed, within(log.committed));
  }

  if (place.partitions !== log.partitions) notices.push(partitionsChanged(partition, place.partitions, log.partitions));
  const identified = place.identity !== null && log.identity !== null;
  if (identified ? place.identity !== log.identity : place.offset > log.end) {
    notices.push(topicRecreated(partition));
    return plan(log.start, null, 0);
  }
  if (place.offset < log.start) notices.push(offsetGap(partition, place.offset, log.start));
  if (place.offset > log.end) notices.push(logTruncated(partition, place.offset, log.end));
  return plan(place.offset, log.committed);
}

const checkpointMissing = (partition: string, from: number, committed: number): Diagnosis => ({
  code: 'checkpoint-missing',
  message:
    `${partition} was processed up to offset ${committed}, but the store has no checkpoint of it. ` +
    `Its state is learned again from offset ${from}; earlier history and operators' commands are lost.`,
  remedy: 'Find what emptied the store: Redis needs persistence and noeviction. Give mutes and freezes again.',
});

const partitionsChanged = (partition: string, before: number, now: number): Diagnosis => ({
  code: 'partitions-added',
  message: `The topic of ${partition} had ${before} partitions and now has ${now}. Keys that have moved warm up again, with their mutes and freezes.`,
  remedy: 'None: the old copy of a key closes its incidents and is deleted once the key is heard elsewhere.',
});

const topicRecreated = (partition: string): Diagnosis => ({
  code: 'topic-recreated',
  message: `The log of ${partition} was deleted and created again. It is read from its start, with the models kept.`,
  remedy: 'Event ids start again, so clear whatever removes repeats downstream.',
});

const offsetGap = (partition: string, offset: number, start: number): Diagnosis => ({
  code: 'offset-gap',
  message: `Offsets ${offset} to ${start - 1} of ${partition} were deleted before they were learned, and are skipped.`,
  remedy: "Keep the topic's retention well above the longest outage plus state.checkpointEvery.",
});

const logTruncated = (partition: string, offset: number, end: number): Diagnosis => ({
  code: 'log-truncated',
  message: `The log of ${partition} ends at offset ${end}, before its checkpoint at ${offset}. It is read from there.`,
  remedy: `Ids from offset ${end} will be used again. Look for an unclean leader election or a damaged disk.`,
});
