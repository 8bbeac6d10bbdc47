import { milliseconds } from '../../detector/duration.js';
import { abortable } from '../async.js';
import type { Diagnosis } from '../errors.js';
import type { Holding } from './holding.js';

const LOOKS = 3;

export const stalled = (partition: string, offset: number, end: number): Diagnosis => ({
  code: 'partition-stalled',
  message: `${partition} has stayed at offset ${offset}, though its log goes on to ${end}.`,
  remedy: "See the other problems, and the partition's leader. If they explain nothing, restart and report it.",
});

/**
 * Reports a partition that has messages waiting and does not move, whatever the cause, until its reading ends.
 * It asks the log for its end, since a read that is stuck cannot be trusted to know.
 */
export async function watchForStall({ log, state, lifetime, context }: Holding): Promise<void> {
  const interval = milliseconds(context.settings.limits.stall) / LOOKS;
  const owner = Symbol(log.id);
  const endOfLog = async () => (await abortable(log.position(), lifetime.reading)).end;
  let stuckLooks = 0;
  while (!lifetime.reading.aborted) {
    const { offset } = state.place;
    await context.clock.pause(interval, lifetime.reading);
    const isStill = () => state.place.offset === offset && !lifetime.reading.aborted;
    // If the log cannot be reached, the source says so itself.
    const end = isStill() ? await endOfLog().catch(() => offset) : offset;
    stuckLooks = isStill() && end > offset ? stuckLooks + 1 : 0;
    if (stuckLooks > LOOKS) context.problems.raise(owner, stalled(log.id, offset, end), log.id);
    else context.problems.clear(owner);
  }
  context.problems.clear(owner);
}
