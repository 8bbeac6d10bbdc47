import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { bytesInUse } from '../../dist/detector/kernel/arena.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** The bytes that are still in use after a collection: on the heap, in typed arrays, and in the kernel's memory. */
export async function liveBytes() {
  // Buffers, and the kernel's blocks, are released after the collection that finds them dead.
  for (let round = 0; round < 3; round++) {
    collectGarbage();
    await nextTurn();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers + bytesInUse();
}
