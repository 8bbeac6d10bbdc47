import { once } from 'node:events';

const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 200;
const BAR_WIDTH = 24;

export const onTerminal = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb';

/** Whether there is a file to write even if nobody reads the results to their end, and whether that has happened. */
const reader = { isOptional: false, hasLeft: false };

export function outlastReader(): void {
  reader.isOptional = true;
}

/** Notes that standard output was closed, as `head` does. True if the command has nothing else to finish. */
export function readerLeft(): boolean {
  reader.hasLeft = true;
  return !reader.isOptional;
}

/** Writes results to standard output, and waits for a slow reader. */
export async function print(text: string | Uint8Array): Promise<void> {
  // An error is dealt with by the listener in main.ts.
  if (!reader.hasLeft && !process.stdout.write(text)) await once(process.stdout, 'drain').catch(() => {});
}

/** Writes a line for the user to standard error, in place of any progress bar. */
export function notice(line: string): void {
  process.stderr.write(`${onTerminal() ? CLEAR_LINE : ''}${line}\n`);
}

/** A progress bar on standard error. It shows only on a terminal, and only once the work has lasted a moment. */
export class Progress {
  private drawnAt = performance.now();

  constructor(private readonly label: string) {}

  /** `fraction` is null when the total is unknown. */
  update(fraction: number | null, detail = ''): void {
    if (!onTerminal() || performance.now() - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = performance.now();
    const line = [this.label, fraction === null ? '' : bar(Math.min(fraction, 1)), detail].filter(Boolean).join(' ');
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }

  done(): void {
    if (onTerminal()) process.stderr.write(CLEAR_LINE);
  }
}

function bar(fraction: number): string {
  return `[${'#'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH)}] ${Math.floor(fraction * 100)}%`;
}
