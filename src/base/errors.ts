/** A failure that the user can act on. Its `code` is stable; its message is for people and may change. */
export class TailwatchError extends Error {
  readonly code: string;
  /** 1: failed while running. 2: bad usage, configuration or input. */
  readonly exitStatus: 1 | 2;

  constructor(code: string, message: string, options: ErrorOptions & { exitStatus?: 1 | 2 } = {}) {
    super(message, options);
    this.name = new.target.name;
    this.code = code;
    this.exitStatus = options.exitStatus ?? 1;
  }
}

export class UsageError extends TailwatchError {
  constructor(message: string, options?: ErrorOptions) {
    super('bad-usage', message, { ...options, exitStatus: 2 });
  }
}

export class ConfigError extends TailwatchError {
  constructor(message: string, options?: ErrorOptions) {
    super('bad-config', message, { ...options, exitStatus: 2 });
  }
}

export class InputError extends TailwatchError {
  constructor(message: string, options?: ErrorOptions) {
    super('bad-input', message, { ...options, exitStatus: 2 });
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Why a request failed: fetch says only "fetch failed", and keeps the reason as the cause. */
export const fetchProblem = (error: unknown): string => messageOf((error as Error).cause ?? error);

/** What went wrong with a file, without the call and the path that Node puts around it. */
export const fileProblem = (error: unknown): string =>
  messageOf(error)
    .replace(/^EISDIR.*/s, 'it is a folder')
    .replace(/^E[A-Z]+: ([^,]+),.*$/s, '$1');

/** A user's text inside a message: quoted, on one line and short. */
export const quote = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);

/** As in `1 event` and `1,200 events`. */
export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

const MOST_LISTED = 60;

/** Users' names inside a message, quoted only where they could be misread. */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => (/[,;\p{C}]/u.test(name) ? quote(name) : name));
  return shown.join(', ') + (names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '');
}
