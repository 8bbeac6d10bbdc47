import type { Logger } from 'pino';
import { systemClock, type Clock } from './clock.js';
import type { Diagnosis } from './errors.js';

const NOTICE_LIFETIME = 24 * 3_600_000;

export interface Problem extends Diagnosis {
  partition: string | null;
  /** True while it stops work, which makes the daemon unready. False for a notice of something that has happened. */
  blocking: boolean;
  /** ISO 8601. */
  since: string;
}

/** What an adapter is given to report with. */
export interface Reporting {
  log: Logger;
  problems: Problems;
}

/** The one place where trouble is reported, so that the log, the metrics and /readyz always agree. */
export class Problems {
  private readonly current = new Map<unknown, Problem>();
  /** How often each code has been reported. */
  readonly counts = new Map<string, number>();

  constructor(
    private readonly log: Logger,
    private readonly clock: Clock = systemClock,
  ) {}

  /** Reports the trouble of `owner`, which is any value, until `clear(owner)`. A repeat is logged only once. */
  raise(owner: unknown, diagnosis: Diagnosis, partition: string | null = null, blocking = true): void {
    const known = this.current.get(owner);
    if (known?.code === diagnosis.code) known.message = diagnosis.message;
    else this.add(owner, diagnosis, partition, blocking);
  }

  clear(owner: unknown): void {
    const problem = this.current.get(owner);
    if (!problem) return;
    this.current.delete(owner);
    this.log.info({ code: problem.code, partition: problem.partition }, 'A problem has cleared');
  }

  /** Reports something that work has carried on from, such as a gap in the input. It stays listed for a day. */
  notice(diagnosis: Diagnosis, partition: string | null = null): void {
    this.add(`${diagnosis.code} ${partition}`, diagnosis, partition, false);
  }

  /**
   * The same list, for work that scoring does not depend on, whose trouble must not make the daemon unready.
   * @param word Gives the diagnosis to report, or null for none.
   */
  aside(word: (diagnosis: Diagnosis) => Diagnosis | null = (diagnosis) => diagnosis): Problems {
    const raise: Problems['raise'] = (owner, diagnosis, partition) => {
      const worded = word(diagnosis);
      if (worded) this.raise(owner, worded, partition, false);
    };
    return Object.assign(Object.create(this) as Problems, { raise });
  }

  list(): Problem[] {
    const oldest = this.clock.now() - NOTICE_LIFETIME;
    return [...this.current.values()].filter(({ blocking, since }) => blocking || Date.parse(since) > oldest);
  }

  private add(owner: unknown, { code, message, remedy }: Diagnosis, partition: string | null, blocking: boolean): void {
    this.current.set(owner, { code, message, remedy, partition, blocking, since: this.clock.isoNow() });
    this.counts.set(code, (this.counts.get(code) ?? 0) + 1);
    this.log[blocking ? 'error' : 'warn']({ code, partition, remedy }, message);
  }
}
