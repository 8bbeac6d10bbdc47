import { setTimeout as sleep } from 'node:timers/promises';

/** Thrown by a condition that can no longer come true, to end the wait at once. */
export class Hopeless extends Error {}

/**
 * Waits until `condition` gives something truthy, and returns that. A condition that throws is tried again.
 * @param {string | (() => string)} what completes the sentence "Gave up waiting for ..."
 */
export async function until(what, condition, { timeout = 120_000, interval = 100 } = {}) {
  const deadline = Date.now() + timeout;
  let cause;
  while (Date.now() < deadline) {
    try {
      const value = await condition();
      if (value) return value;
    } catch (error) {
      if (error instanceof Hopeless) throw error;
      cause = error;
    }
    await sleep(interval);
  }
  throw new Error(`Gave up waiting for ${typeof what === 'function' ? what() : what}`, { cause });
}
