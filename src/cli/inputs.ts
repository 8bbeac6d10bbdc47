/** The events of a command's files, with their columns, their warnings and a progress bar on standard error. */
import { basename, dirname, resolve } from 'node:path';
import { type Config, inputSettings } from '../config/schema.js';
import { counted, InputError } from '../base/errors.js';
import { BadDataError, type DecodedEvent, DEFAULT_KEY } from '../formats/event.js';
import { readEvents } from '../formats/files/read-events.js';
import { partitionKey } from '../formats/files/partitions.js';
import { findRecordings, type Recording } from '../formats/files/recordings.js';
import { checkHeap } from './heap.js';
import type { InputFlags } from './options.js';
import { notice, Progress } from './output.js';

export interface Listener {
  /** A file whose name was the key of its rows has ended, and so has that key. */
  onEnd?: (key: string) => void;
  onWarning?: (text: string) => void;
}

type Batches = AsyncGenerator<DecodedEvent[]>;

/** Among several files, each (or its partition) is the key of the rows that name none, and is the start of its rows' ids. */
export async function* readInput(
  paths: string | string[],
  config: Config,
  flags: InputFlags,
  listener: Listener = {},
): Batches {
  const found = await findRecordings([paths].flat());
  // A file that is read alone has no name, and so would get no key.
  const recordings = flags.keyFromFolder
    ? found.map((one) => ({ ...one, name: one.name ?? basename(one.path) }))
    : found;
  const settings = inputSettings(config);
  const keys = recordings.map(({ path, name }) =>
    flags.keyFromFolder ? basename(dirname(resolve(path))) : name && (partitionKey(path, settings) ?? name),
  );
  const lastOfKey = new Map(keys.map((key, index) => [key, index]));
  const progress = new Progress('reading');
  const said = new Set<string>();
  let read = 0;
  try {
    for (const [index, recording] of recordings.entries()) {
      const onProgress = (fraction: number | null, rows: number) => {
        checkHeap(flags.sort ? 'sort the file beforehand in place of --sort' : 'take fewer keys or rows at a time');
        progress.update(fraction === null ? null : (index + fraction) / recordings.length, `${rows} rows`);
      };
      // The files of a fleet are mostly alike, so what was said of one is not said again.
      const onNotice = (line: string) => {
        if (said.has(line) && !/cut short|skipped/.test(line)) return;
        said.add(line);
        const [, warning = '', text] = /^(warning: )?(.*)$/s.exec(line)!;
        const placed = recording.name === undefined ? text : `${recording.path}: ${text}`;
        notice(warning + placed);
        if (warning) listener.onWarning?.(placed);
      };
      const sharesPatterns = flags.config !== undefined && !('ignore' in flags);
      const options = { ...flags, declared: Object.keys(config.features), sharesPatterns, onNotice, onProgress };
      const key = keys[index];
      const onEnd = lastOfKey.get(key) === index ? listener.onEnd : undefined;
      const batches = readEvents(recording.path, settings, options);
      if (yield* eventsOf({ ...recording, key }, batches, { ...listener, onEnd })) read++;
    }
    if (read === 0) throw new InputError(`none of the ${counted(recordings.length, 'file')} could be read`);
  } finally {
    progress.done();
  }
}

/** Returns false for a file of a folder that is no telemetry. */
async function* eventsOf(
  { name, key, isInFolder }: Recording & { key?: string },
  batches: Batches,
  { onEnd, onWarning }: Listener,
) {
  let [hasStarted, hasOnlyOwnKey] = [false, true];
  try {
    for await (const events of batches) {
      hasStarted = true;
      for (const event of name === undefined ? [] : events) {
        event.id = `${name}/${event.id}`;
        if (event.key === DEFAULT_KEY) event.key = key!;
        else hasOnlyOwnKey = false;
      }
      yield events;
    }
  } catch (error) {
    const isForeign =
      error instanceof InputError && !(error.cause instanceof BadDataError && error.cause.reason === 'ambiguous');
    if (hasStarted || !isInFolder || !isForeign) throw error;
    notice(`warning: passed over ${error.message}`);
    onWarning?.(`passed over ${error.message}`);
    return false;
  }
  if (key !== undefined && hasOnlyOwnKey) onEnd?.(key);
  return true;
}
