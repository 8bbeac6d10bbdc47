import { abortable, backoff } from './async.js';
import type { Clock } from './clock.js';
import { CorruptStateError, FencedError, NewerStateError, StateLostError, diagnose, type Diagnosis } from './errors.js';
import type { Problems } from './problems.js';

/** How an outage is described when the adapter does not know its cause. */
export const OUTAGES = {
  store: {
    code: 'store-unavailable',
    message: 'The store cannot be used',
    remedy: 'Bring Redis back, or check redis.url and its credentials. Work resumes by itself.',
  },
  source: {
    code: 'input-unavailable',
    message: 'The input cannot be read or committed',
    remedy: 'Check the brokers and the input topic. Work resumes by itself.',
  },
  sink: {
    code: 'output-unavailable',
    message: 'Results cannot be published',
    remedy: 'Check the brokers and the output topics. Work resumes by itself.',
  },
  payloads: {
    code: 'registry-unavailable',
    message: 'Messages cannot be decoded',
    remedy: 'Bring the schema registry back. Work resumes by itself.',
  },
} satisfies Record<string, Diagnosis>;

/** These are about the state, not the connection, so trying again cannot help. */
const FINAL = [FencedError, StateLostError, CorruptStateError, NewerStateError];

/** Runs `attempt` until it succeeds. */
export type Retry = <T>(outage: keyof typeof OUTAGES, attempt: () => Promise<T>) => Promise<T>;

export interface Retrier {
  problems: Problems;
  clock: Clock;
}

/** Retries for one partition. They go on through any outage, until `signal` aborts. */
export function retrying({ problems, clock }: Retrier, partition: string, signal: AbortSignal): Retry {
  return async (outage, attempt) => {
    try {
      for (let failures = 1; ; failures++) {
        signal.throwIfAborted();
        try {
          return await abortable(attempt(), signal);
        } catch (error) {
          if (signal.aborted || FINAL.some((kind) => error instanceof kind)) throw error;
          // A single failure is routine: a leader has moved, or the group is rebalancing.
          if (failures > 1) problems.raise(attempt, diagnose(error, OUTAGES[outage]), partition);
          await clock.pause(backoff(failures), signal);
        }
      }
    } finally {
      problems.clear(attempt);
    }
  };
}
