import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../base/errors.js';
import type { SendFlags } from './options.js';
import type { OutgoingEvent } from './sender.js';

const GROUP_BYTES = 256 * 1024;
/** Node's timers overflow at 24.8 days. */
const LONGEST_SLEEP = 86_400_000;

/** When each event in turn is due, in milliseconds from the first. */
export function schedule({ speed, rate }: SendFlags): (event: OutgoingEvent) => number {
  if (rate !== undefined) {
    let count = 0;
    return () => (1000 * count++) / rate;
  }
  if (speed === undefined) return () => 0;
  let first: number | undefined;
  return ({ time, irregular }) => {
    if (irregular) return 0;
    if (time === null) throw new UsageError('--speed needs events that have a time. Use --rate, or name it in --time.');
    first ??= time;
    return (time - first) / speed;
  };
}

/** Regroups events so that none comes out before it is due, and none that is due waits for a later one. */
export async function* paced(
  batches: AsyncIterable<Iterable<OutgoingEvent>> | Iterable<Iterable<OutgoingEvent>>,
  dueAt: (event: OutgoingEvent) => number,
): AsyncGenerator<OutgoingEvent[]> {
  let start: number | undefined;
  const timeUntil = (due: number) => due - (performance.now() - (start ??= performance.now()));
  for await (const batch of batches) {
    let group: OutgoingEvent[] = [];
    let bytes = 0;
    for (const event of batch) {
      const due = dueAt(event);
      if (group.length > 0 && (bytes >= GROUP_BYTES || timeUntil(due) > 0)) {
        yield group;
        [group, bytes] = [[], 0];
      }
      while (timeUntil(due) > 0) await sleep(Math.min(timeUntil(due), LONGEST_SLEEP));
      group.push(event);
      bytes += event.json.length;
    }
    if (group.length > 0) yield group;
  }
}
