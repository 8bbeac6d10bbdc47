/** The process that `isolated.ts` starts. It answers a job, and then each `next`, with one value of the job's reader. */
import { messageOf } from '../../base/errors.js';
import { parquetColumns } from './parquet-columns.js';
import { startWatchdog, UNLIMITED } from './watchdog.js';
import { workbookSheets } from './workbook-sheets.js';

const READERS = { parquet: parquetColumns, workbook: workbookSheets };

export interface Job {
  reader: keyof typeof READERS;
  /** A path, or the content. */
  file: string | Uint8Array;
}

export type Yielded<Name extends Job['reader']> =
  ReturnType<(typeof READERS)[Name]> extends AsyncGenerator<infer Value> ? Value : never;

/** A value, or the end. */
export type Reply = { value: unknown } | { error?: string };

const allow = startWatchdog();
let values: AsyncGenerator;
/** The next value is made while the other process scores the last. */
let coming: Promise<Reply>;

async function advance(): Promise<Reply> {
  try {
    const next = await values.next();
    return next.done ? {} : { value: next.value };
  } catch (error) {
    return { error: messageOf(error) };
  } finally {
    allow(UNLIMITED);
  }
}

async function answer(request: Job | 'next'): Promise<void> {
  if (request !== 'next') {
    values = READERS[request.reader](request.file, allow);
    coming = advance();
  }
  const reply = await coming;
  coming = new Promise((sent) => process.send!(reply, sent)).then(advance);
}

process.on('message', (request: Job | 'next') => void answer(request));
// Ctrl-C reaches this process too, whose end would pass for a damaged file. It ends with its parent.
process.on('SIGINT', () => {});
