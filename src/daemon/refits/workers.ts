import { Piscina } from 'piscina';
import type { RefitJob } from '../../detector/refit.js';
import type { Attempt } from './worker.js';

/** Where fits run. */
export interface Workers {
  /** Rejects if the worker dies. Aborting `signal` ends the worker, whatever it is doing. */
  run(jobs: readonly RefitJob[], signal: AbortSignal): Promise<Attempt[]>;
  close(): Promise<void>;
}

export function workerThreads(most: number): Workers {
  const filename = new URL('./worker.js', import.meta.url).href;
  const pool = new Piscina({ filename, minThreads: 1, maxThreads: most, idleTimeout: 60_000 });
  // A worker that dies with no task is replaced, and one that has a task fails it: neither is the daemon's end.
  pool.on('error', () => {});
  return {
    run: (jobs, signal) => pool.run(jobs, { signal }) as Promise<Attempt[]>,
    close: () => pool.destroy(),
  };
}
