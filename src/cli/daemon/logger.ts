import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';
import type { DaemonSettings } from '../../daemon/settings.js';
import { messageOf } from '../../base/errors.js';

// A log that cannot be written, on a full disk say, must not end the daemon.
const standardError = () => destination({ fd: 2, sync: true, maxLength: 1 << 20 }).on('error', () => {});

/** Writes JSON lines. */
export function createLogger({ level }: DaemonSettings['log'], stream: DestinationStream = standardError()): Logger {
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
