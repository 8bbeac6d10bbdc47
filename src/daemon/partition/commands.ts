/** Operators' commands to a key: each goes on record, and a mute or a freeze ends when its time is up. */
import { randomUUID } from 'node:crypto';
import type { Command, Effect } from '../../detector/messages.js';
import type { Stream } from '../../detector/stream.js';
import { UsageError } from '../../base/errors.js';
import type { OperatorCommand } from '../api.js';
import { RefusedError } from '../errors.js';
import type { Output } from '../ports/sink.js';
import { entryFor } from '../state/audit.js';
import type { Key, LiveKey } from '../state/key.js';
import type { Controls } from '../state/stored.js';
import type { Holding } from './holding.js';

const KEYS_PER_SWEEP = 1000;

const CONTROLS = [
  { state: 'muted', until: 'mutedUntil', set: 'mute', lift: 'unmute' },
  { state: 'frozen', until: 'frozenUntil', set: 'freeze', lift: 'unfreeze' },
] as const;

interface Place {
  holding: Holding;
  scorer: {
    apply(key: LiveKey, command: Command, output: Output): Effect;
    load(keys: readonly Key[]): Promise<LiveKey[]>;
  };
}

/** A refusal is returned and not thrown, because what is thrown in the midst of a change restarts the partition. */
export function obey(
  { holding, scorer }: Place,
  key: LiveKey,
  command: OperatorCommand,
  id: string,
  output: Output,
): Effect | RefusedError {
  try {
    const effect = scorer.apply(key, command, output);
    holding.state.audit.add(entryFor(id, holding.context.clock.isoNow(), key.name, command, effect));
    return effect;
  } catch (error) {
    if (error instanceof UsageError) return new RefusedError('bad-request', `Nothing was changed: ${error.message}.`);
    throw error;
  }
}

/**
 * Time is the daemon's, so that a silent key or an upload of old events does not alter it. The end is therefore a
 * command like any other, to be checkpointed before the next event. Returns how many keys it changed.
 */
export async function liftExpired(place: Place, output: Output): Promise<number> {
  const [{ state }, now] = [place.holding, place.holding.context.clock.now()];
  const due: Key[] = [];
  state.nextExpiry = Infinity;
  for (const key of state.keys.values()) {
    const { summary } = key;
    const ends = CONTROLS.map(({ until }) => endOf(summary[until]));
    const isDue = Math.min(...ends) <= now && due.length < KEYS_PER_SWEEP;
    if (isDue) due.push(key);
    state.nextExpiry = Math.min(state.nextExpiry, ...ends.filter((end) => !isDue || end > now));
  }
  for (const key of await place.scorer.load(due)) {
    for (const { lift } of CONTROLS.filter(({ until }) => endOf(key.summary[until]) <= now)) {
      obey(place, key, { type: lift, by: 'tailwatch', reason: 'Its time was up.' }, randomUUID(), output);
    }
  }
  return due.length;
}

/** Gives a new stream the controls that its key had in another partition. */
export function impose(stream: Stream, controls: Controls): void {
  for (const { state, until, set } of CONTROLS) {
    if (!controls[state]) continue;
    const end = controls[until];
    // Counted from a millisecond before its end, so that a replay arrives at the same one.
    if (end) stream.command({ type: set, for: '1ms' }, Date.parse(end) - 1);
    else stream.command({ type: set });
  }
}

const endOf = (until: string | undefined): number => (until === undefined ? Infinity : Date.parse(until));
