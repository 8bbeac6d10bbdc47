/** PX4's ULog. Its topics are logged at their own rates, and are merged into rows here. */
import type { ULog } from '@foxglove/ulog';
import { milliseconds } from '../../detector/duration.js';
import { counted, messageOf } from '../../errors.js';
import { BadDataError, type DecodedEvent, DEFAULT_KEY } from '../event.js';
import { tooManyFeatures } from '../layout.js';
import type { InputSettings } from '../settings.js';
import { median } from '../survey/sampled.js';
import { NumberReader } from '../values/numbers.js';
import { epochTime } from '../values/times.js';
import type { FileFormat } from './format.js';
import type { Row } from './row.js';
import { chooseTopics, messagesOf, type Topic } from './ulog-topics.js';

const MAGIC = Buffer.from('ULog\x01\x12\x35', 'latin1');
const [HEADER_BYTES, MESSAGE_HEADER_BYTES] = [16, 3];
const BATCH = 500;
/** A receiver without a fix reports a time long before this. In microseconds. */
const FIRST_GPS_TIME = 1e15;

export const ulogFile: FileFormat = async ({ bytes }, { settings }) => {
  if (!(await bytes.start()).subarray(0, MAGIC.length).equals(MAGIC)) return undefined;
  const content = await bytes.whole();
  const { ULog } = await import('@foxglove/ulog');
  const length = wholeMessages(content);
  const log = new ULog({
    open: () => Promise.resolve(length),
    size: () => length,
    // A copy: the library misplaces fields in a view that does not start its buffer, as its own DataReader gives.
    read: (offset, size) => Promise.resolve(new Uint8Array(content.subarray(offset, Math.min(offset + size, length)))),
  });
  const { topics, warnings } = await log
    .open()
    .then(() => chooseTopics(log, settings))
    .catch(refuse);
  const features = topics.flatMap((topic) => topic.features);
  if (features.length > settings.limits.features) throw tooManyFeatures(settings.limits);
  if (length < content.length) warnings.push('the log is cut short, and its incomplete last message is left out');

  const boot = await bootTime(log).catch(refuse);
  const { interval } = settings.assemble;
  const usual = median(topics.map(({ messages }) => messages));
  const pacer = interval === undefined ? topics.find(({ messages }) => messages === usual) : undefined;
  const pace = pacer ? `a row at each message of ${pacer.name}` : `a row every ${interval}`;
  return {
    name: `ULog of ${counted(topics.length, 'topic')}, ${pace}, timed ${boot ? 'by GPS' : 'from the boot'}`,
    warnings,
    hasCoarseClock: true,
    rows: merged(log, topics, pacer, settings),
    decode({ value }): DecodedEvent[] {
      const [sinceBoot, values] = value as [number, number[]];
      const time = settings.time === 'none' ? null : epochTime(boot + sinceBoot, 'us');
      return [
        {
          id: '',
          key: DEFAULT_KEY,
          time,
          features,
          values,
          ownTime: time !== null,
          partial: false,
          label: NaN,
          skip: null,
        },
      ];
    },
  };
};

function refuse(error: unknown): never {
  throw error instanceof BadDataError
    ? error
    : new BadDataError('malformed', `the ULog is damaged: ${messageOf(error)}`);
}

/** The length up to the end of the last whole message. A log ends wherever the power did. */
function wholeMessages(content: Buffer): number {
  let end = HEADER_BYTES;
  while (end + MESSAGE_HEADER_BYTES <= content.length) {
    const next = end + MESSAGE_HEADER_BYTES + content.readUInt16LE(end);
    if (next > content.length) break;
    end = next;
  }
  return end;
}

/** When the clock of the log stood at zero, in microseconds since 1970; 0 if no GPS receiver says. */
async function bootTime(log: ULog): Promise<number> {
  const receivers = [...log.subscriptions].filter(([, { fields }]) =>
    fields.some(({ name }) => name === 'time_utc_usec'),
  );
  for await (const { value } of messagesOf(
    log,
    receivers.map(([id]) => id),
  )) {
    if (Number(value.time_utc_usec) > FIRST_GPS_TIME) return Number(value.time_utc_usec) - Number(value.timestamp);
  }
  return 0;
}

/** Each row has the latest value of every feature, as long as that is not older than `assemble.hold`. */
async function* merged(
  log: ULog,
  topics: Topic[],
  pacer: Topic | undefined,
  settings: InputSettings,
): AsyncGenerator<Row[]> {
  const numbers = new NumberReader(settings);
  const [interval, hold] = [settings.assemble.interval ?? '0s', settings.assemble.hold].map(
    (span) => 1000 * milliseconds(span),
  );
  const latest = new Map(
    topics.map((topic) => [topic.id, { topic, time: -Infinity, values: topic.features.map(() => NaN) }]),
  );
  const rows: Row[] = [];
  let line = 1;
  const finish = (time: number) => {
    const values = [...latest.values()].flatMap((last) =>
      time - last.time > hold ? last.values.map(() => NaN) : last.values,
    );
    rows.push({ line: line++, text: '', value: [time, values] });
  };

  /** The time of the row that waits for the other messages of its moment, or of its interval. */
  let open: number | undefined;
  try {
    for await (const { msgId, value } of messagesOf(log, [...latest.keys()])) {
      const time = Number(value.timestamp);
      const moment = pacer || interval === 0 ? time : time - (time % interval);
      if (open !== undefined && moment > open) {
        finish(open);
        open = undefined;
      }
      const last = latest.get(msgId)!;
      [last.time, last.values] = [time, last.topic.read(value).map((cell) => numbers.read(cell) ?? NaN)];
      if (!pacer || last.topic === pacer) open = moment;
      if (rows.length >= BATCH) yield rows.splice(0);
    }
  } catch (error) {
    yield rows;
    refuse(error);
  }
  if (open !== undefined) finish(open);
  yield rows;
}
