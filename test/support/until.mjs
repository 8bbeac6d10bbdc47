import { setTimeout as sleep } from 'node:timers/promises';

/** Asking costs CPU on both sides, so a long wait asks less often: it adds a quarter at most, within these bounds. */
const pauseAfter = (waited) => Math.min(500, Math.max(50, waited / 4));

/** Thrown by a condition that can no longer come true, to end the wait at once. */
export class Hopeless extends Error {}

/**
 * Waits until `condition` gives something truthy, and returns that. A condition that throws is tried again.
 * @param {string | (() => string)} what completes the sentence "Gave up waiting for ..."
 */
export async function until(what, condition, { timeout = 120_000, interval } = {}) {
  const started = Date.now();
  let cause;
  while (Date.now() < started + timeout) {
    try {
      const value = await condition();
      if (value) return value;
    } catch (error) {
      if (error instanceof Hopeless) throw error;
      cause = error;
    }
    await sleep(interval ?? pauseAfter(Date.now() - started));
  }
  throw new Error(`Gave up waiting for ${typeof what === 'function' ? what() : what}`, { cause });
}
