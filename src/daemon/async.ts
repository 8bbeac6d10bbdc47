/** Runs tasks one at a time, in the order given. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(task: () => T | Promise<T>): Promise<T> {
    const outcome = this.last.then(task);
    this.last = outcome.catch(() => {});
    return outcome;
  }
}

/** Stops waiting when `signal` aborts, and rejects with its reason. The work itself goes on. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const forget = whenAborted(signal, () => reject(signal.reason as Error));
    void work.then(resolve, reject).finally(forget);
  });
}

/** Calls `listener` on abort, or now if that has happened. Returns the function that cancels this. */
export function whenAborted(signal: AbortSignal, listener: () => void): () => void {
  if (signal.aborted) listener();
  else signal.addEventListener('abort', listener, { once: true });
  return () => signal.removeEventListener('abort', listener);
}

/** The wait after so many failures in a row: from 100 ms, doubling up to 5 s. */
export const backoff = (failures: number): number => Math.min(5000, 50 * 2 ** failures);
