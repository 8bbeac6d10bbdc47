import { pino } from 'pino';
import { Problems } from '../../src/daemon/problems.js';

/** What an adapter reports with. `lines` keeps all that it logs, at every level. */
export function recordedReporting(clock) {
  const lines: string[] = [];
  const log = pino({ level: 'debug' }, { write: (line) => void lines.push(line) });
  return { log, problems: new Problems(log, clock), lines };
}
