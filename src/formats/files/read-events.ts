import { milliseconds } from '../../detector/duration.js';
import { counted, InputError } from '../../base/errors.js';
import { BadDataError, type DecodedEvent } from '../event.js';
import { type Irregularity, Sequencer, sequencingRules } from '../sequencer.js';
import type { InputSettings } from '../settings.js';
import { TimeReader } from '../values/times.js';
import { ByteSource, displayName } from './bytes.js';
import { decodeChunks } from './encoding.js';
import type { OpenFile } from './format.js';
import { openFile } from './formats.js';
import { Inspector } from './inspector.js';
import { partitionColumns } from './partitions.js';
import type { Row, Splitter } from './row.js';
import { RowDecoder } from './row-decoder.js';
import { groupedReadingsCheck, refuseNewestFirst } from './suspicions.js';
import { TextSource } from './text-source.js';

interface ReadOptions {
  /** The column of answers. It becomes each event's `label`, and is not a feature. */
  label?: string;
  /** Features that are wanted even if they look like bookkeeping. */
  declared?: readonly string[];
  /** The patterns that exclude columns were written for many files, so each file may lack some. */
  sharesPatterns?: boolean;
  /** Reads the whole file first, and gives its events in order of time. */
  sort?: boolean;
  /** A row that cannot be read becomes a skipped event, rather than an error. */
  skipBad?: boolean;
  /** Hears how the file is read, and any warnings. */
  onNotice?: (line: string) => void;
  /** `fraction` is null when the size is unknown. */
  onProgress?: (fraction: number | null, rows: number) => void;
}

type Batches = AsyncGenerator<DecodedEvent[]>;

const MOST_BAD_ROWS_SHOWN = 10;
const SORTED_BATCH = 1000;
const IRREGULAR: Record<Irregularity, string> = {
  late: 'skipped as late (--sort puts the file in order, and --key parts machines; input.order and input.assemble set the limits)',
  'out-of-order': 'out of order (--sort puts the file in order, and --key parts machines)',
  future: 'skipped as far in the future (input.order.maxJump)',
  repeated: 'repeating the one before (input.order.repeated)',
  historical: "skipped as Sparkplug's history, which came after later rows were scored (--sort scores it)",
  'too-many-sensors': 'with readings left out, as their key has no room for more sensors (input.limits.features)',
};

/**
 * The events of a file, or of standard input for `-`, as the daemon would give them to the detector. It streams, in
 * memory that grows only with the number of keys. Every event before a bad row is given before the error.
 */
export async function* readEvents(path: string, settings: InputSettings, options: ReadOptions = {}): Batches {
  const { label, declared, onNotice = () => {} } = options;
  const onLegacy = () =>
    onNotice('warning: the text is not UTF-8, and is read as Windows-1252; --encoding names another');
  const bytes = new ByteSource(path, settings.limits);
  const text = new TextSource(decodeChunks(bytes.chunks(), settings.encoding, onLegacy), () => bytes.size === null);
  async function* reread(splitter: Splitter): AsyncGenerator<Row[]> {
    const again = new ByteSource(path, settings.limits);
    try {
      yield* new TextSource(decodeChunks(again.chunks(), settings.encoding)).rows(splitter);
    } finally {
      again.close();
    }
  }
  try {
    await bytes.start();
    const times = new TimeReader(settings, true);
    const inspector = new Inspector(settings, onNotice, options);
    const { onLayout, onStandard, onWarning } = inspector;
    const context = { settings, times, label, declared, onLayout, onStandard, onWarning };
    const input = { bytes, text, reread: bytes.size === null ? undefined : reread };
    const file = await openFile(input, { ...context, ...partitionColumns(path, settings, label) });
    times.order ??= file.found?.dateOrder;
    // What is in memory already costs nothing to sort.
    const sort = options.sort || (file.isGroupedBySensor && text.isAllSeen);
    const decoded = decodeFile({ file, bytes, times, inspector }, settings, { ...options, sort });
    yield* sequenced(sort ? sortedByTime(decoded) : decoded, file, settings, options);
  } catch (cause) {
    throw cause instanceof BadDataError ? new InputError(`${displayName(path)}: ${cause.message}`, { cause }) : cause;
  } finally {
    bytes.close();
  }
}

interface Reading {
  file: OpenFile;
  bytes: ByteSource;
  times: TimeReader;
  inspector: Inspector;
}

async function* decodeFile(
  { file, bytes, times, inspector }: Reading,
  settings: InputSettings,
  options: ReadOptions,
): Batches {
  const { sort, skipBad, onNotice = () => {}, onProgress } = options;
  const refuseGroupedReadings = groupedReadingsCheck(milliseconds(settings.assemble.wait));
  let bad = 0;
  const onBad = (error: BadDataError) => ++bad <= MOST_BAD_ROWS_SHOWN && onNotice(`warning: skipped ${error.message}`);
  const decoder = new RowDecoder(file, times, {
    limits: settings.limits,
    canLookAhead: bytes.size !== null,
    onBad: skipBad ? onBad : undefined,
    onCut: (place) => onNotice(`warning: the file is cut short, and its incomplete ${place} is left out`),
  });
  async function* batches(): Batches {
    for await (const rows of file.rows) yield decoder.decode(rows);
    yield decoder.end();
  }
  for await (const events of batches()) {
    if (!inspector.introduced && decoder.count > bad) {
      if (!sort) refuseNewestFirst(events);
      inspector.introduce(file, events);
    }
    if (!sort) events.forEach(refuseGroupedReadings);
    if (events.length > 0) yield events;
    if (decoder.failure) throw decoder.failure;
    onProgress?.(file.progress?.() ?? bytes.progress, decoder.count);
  }
  if (bad > MOST_BAD_ROWS_SHOWN) onNotice(`warning: skipped ${bad} bad rows in all`);
  if (decoder.count === bad) throw new BadDataError('not-an-event', 'it has no rows of data');
}

/** Rows of equal time keep their order, and a row with no time stays behind the row before it. */
async function* sortedByTime(batches: Batches): Batches {
  const all: [time: number, event: DecodedEvent][] = [];
  for await (const events of batches) {
    for (const event of events) all.push([event.time ?? all.at(-1)?.[0] ?? -Number.MAX_VALUE, event]);
  }
  all.sort((a, b) => a[0] - b[0]);
  for (let i = 0; i < all.length; i += SORTED_BATCH) yield all.slice(i, i + SORTED_BATCH).map(([, event]) => event);
}

async function* sequenced(
  batches: Batches,
  file: OpenFile,
  settings: InputSettings,
  { onNotice }: ReadOptions,
): Batches {
  const counts = new Map<Irregularity, number>();
  const rules = sequencingRules(settings, (kind) => counts.set(kind, (counts.get(kind) ?? 0) + 1));
  if (file.hasCoarseClock) rules.skipRepeated = false;
  const sequencers = new Map<string, Sequencer>();
  for await (const events of batches) {
    const ready: DecodedEvent[] = [];
    for (const event of events) {
      let sequencer = sequencers.get(event.key);
      if (!sequencer) sequencers.set(event.key, (sequencer = new Sequencer(rules)));
      for (const next of sequencer.push(event)) ready.push(next);
    }
    if (ready.length > 0) yield ready;
  }
  const last = [...sequencers.values()].flatMap((sequencer) => sequencer.flush());
  if (last.length > 0) yield last;
  if (file.hasCoarseClock) counts.delete('repeated');
  counts.forEach((count, kind) => onNotice?.(`warning: ${counted(count, 'row')} ${IRREGULAR[kind]}`));
}
