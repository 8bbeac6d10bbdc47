import { getHeapSpaceStatistics } from 'node:v8';
import { MB, thisMachine } from '../daemon/state/machine.js';
import { TailwatchError } from '../base/errors.js';

/** V8 collects before it is halfway from what is live to its limit, so past this share most of it is not garbage. */
const FULL = 0.85;

const { heap } = thisMachine();

/** Refuses in words while there is still room to, rather than letting the process abort. */
export function checkHeap(advice: string): void {
  const lasting = getHeapSpaceStatistics().filter(({ space_name: name }) => !name.startsWith('new_'));
  if (lasting.reduce((sum, { space_used_size: bytes }) => sum + bytes, 0) < FULL * heap) return;
  const problem = `the input does not fit in Node's heap of ${Math.round(heap / MB)} MB`;
  throw new TailwatchError('out-of-memory', `${problem}: ${advice}, or set NODE_OPTIONS=--max-old-space-size=MB`);
}
