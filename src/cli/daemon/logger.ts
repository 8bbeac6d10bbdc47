import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import type { DaemonSettings } from '../../daemon/settings.js';
import { messageOf } from '../../base/errors.js';

/** JSON lines on standard error. */
export function createLogger({ level }: DaemonSettings['log']): Logger {
  // A log that cannot be written, on a full disk say, must not end the daemon.
  const stream = destination({ fd: 2, sync: true, maxLength: 1 << 20 }).on('error', () => {});
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      // Client libraries hang the failed command, credentials and all, on their errors. Only the words are logged.
      serializers: { err: (error: unknown) => ({ message: messageOf(error), stack: (error as Error | null)?.stack }) },
    },
    stream,
  );
}
