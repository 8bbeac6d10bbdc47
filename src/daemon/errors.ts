import { TailwatchError, messageOf } from '../base/errors.js';

/** Something that an operator should know, and what to do about it. Neither text may hold a secret. */
export interface Diagnosis {
  /** Stable and kebab-case: it is a metric label, and a row in docs/operations.md. */
  code: string;
  message: string;
  remedy: string;
}

/** A failure whose cause is understood. Its diagnosis goes to the log, the metrics and /readyz as it stands. */
export class DiagnosedError extends TailwatchError implements Diagnosis {
  constructor(
    code: string,
    message: string,
    readonly remedy: string,
    options?: ErrorOptions,
  ) {
    super(code, message, options);
  }
}

export class FencedError extends DiagnosedError {
  constructor(partition: string) {
    super(
      'fenced',
      `The state of ${partition} was claimed by another process, so this one was refused.`,
      'None after a rebalance or a state reset. If it recurs, two consumer groups share one store: separate them.',
    );
  }
}

export class StateLostError extends DiagnosedError {
  constructor(partition: string) {
    super(
      'state-lost',
      `The store no longer holds the state of ${partition}.`,
      'Find what emptied it. Redis needs persistence and the noeviction policy.',
    );
  }
}

export class StoreFullError extends DiagnosedError {
  constructor(detail: string) {
    super(
      'redis-full',
      `Redis is full: ${detail}`,
      'Raise its maxmemory, or make room with state.forgetAfter or `tailwatch state reset`.',
    );
  }
}

export class CorruptStateError extends DiagnosedError {
  constructor(detail: string, options?: ErrorOptions) {
    super(
      'checkpoint-corrupt',
      `The checkpoint is corrupt, and has been left as it is: ${detail}.`,
      'Restore the store from a backup, or run `tailwatch state reset` for this partition to learn afresh.',
      options,
    );
  }
}

export class NewerStateError extends DiagnosedError {
  constructor(detail: string) {
    super(
      'checkpoint-too-new',
      `The state was written by a newer version of tailwatch, and has been left as it is: ${detail}.`,
      'Run that version again, or run `tailwatch state reset` for this partition to learn afresh.',
    );
  }
}

/** A request that was turned down and changed nothing, so it is safe to send again. */
export class RefusedError extends Error {
  constructor(
    /** `busy`: the queue is full. `unavailable`: starting, stopping or unable to store. `conflict`: it is stale. */
    readonly code: 'busy' | 'unavailable' | 'conflict' | 'bad-request',
    message: string,
  ) {
    super(message);
  }
}

/** The error itself if its cause is understood. Otherwise `fallback`, with the error's message as the cause. */
export function diagnose(error: unknown, { code, message, remedy }: Diagnosis): DiagnosedError {
  if (error instanceof DiagnosedError) return error;
  return new DiagnosedError(code, `${message}: ${messageOf(error)}`, remedy, { cause: error });
}
