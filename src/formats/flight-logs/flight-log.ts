/** An autopilot's log. Its topics are logged at their own rates, and are merged into rows here. */
import { milliseconds } from '../../detector/duration.js';
import { counted } from '../../base/errors.js';
import { type DecodedEvent, DEFAULT_KEY } from '../event.js';
import type { OpenFile } from '../files/format.js';
import type { Row } from '../files/row.js';
import { tooManyFeatures } from '../layout.js';
import type { InputSettings } from '../settings.js';
import { median } from '../survey/sampled.js';
import { NumberReader } from '../values/numbers.js';
import { epochTime } from '../values/times.js';
import { chooseTopics, type Topic } from './topics.js';

export interface FlightLog {
  /** For the user. */
  format: string;
  topics: Topic[];
  /** The kinds of topic that hold what the airframe itself senses and does. */
  airframe: RegExp;
  /** When the log's clock stood at zero, in microseconds since 1970. Undefined if no GPS receiver says. */
  boot: number | undefined;
  /** The bytes that were passed over as damaged. */
  lost: number;
  /** A log ends wherever the power did. */
  isCut: boolean;
}

interface Message {
  topic: Topic;
  time: number;
  offset: number;
}

const BATCH = 500;

export function openFlightLog(log: FlightLog, settings: InputSettings): OpenFile {
  const { topics, warnings } = chooseTopics(log.topics, log.airframe, settings);
  const features = topics.flatMap((topic) => topic.features);
  if (features.length > settings.limits.features) throw tooManyFeatures(settings.limits);
  if (log.lost > 0) warnings.push(`the log is damaged, and ${counted(log.lost, 'byte')} of it could not be read`);
  if (log.isCut) warnings.push('the log is cut short, and its incomplete last message is left out');

  const { interval } = settings.assemble;
  const usual = median(topics.map(({ offsets }) => offsets.length));
  const pacer = interval === undefined ? topics.find(({ offsets }) => offsets.length === usual) : undefined;
  const pace = pacer ? `a row at each message of ${pacer.name}` : `a row every ${interval}`;
  return {
    name: `${log.format} of ${counted(topics.length, 'topic')}, ${pace}, timed ${log.boot ? 'by GPS' : 'from the boot'}`,
    warnings,
    hasCoarseClock: true,
    rows: merged(topics, pacer, settings),
    decode({ value }): DecodedEvent[] {
      const [sinceBoot, values] = value as [number, number[]];
      const time = settings.time === 'none' ? null : epochTime((log.boot ?? 0) + sinceBoot, 'us');
      const ownTime = time !== null;
      return [{ id: '', key: DEFAULT_KEY, time, features, values, ownTime, partial: false, label: NaN, skip: null }];
    },
  };
}

/** Each row has the latest value of every feature, as long as that is not older than `assemble.hold`. */
function* merged(topics: Topic[], pacer: Topic | undefined, settings: InputSettings): Generator<Row[]> {
  const numbers = new NumberReader(settings);
  const [interval, hold] = [settings.assemble.interval ?? '0s', settings.assemble.hold].map(
    (span) => 1000 * milliseconds(span),
  );
  const latest = new Map<Topic, Message>();
  const rows: Row[] = [];
  let line = 1;
  const finish = (time: number) => {
    const values = topics.flatMap((topic) => {
      const last = latest.get(topic);
      if (!last || time - last.time > hold) return topic.features.map(() => NaN);
      return topic.read(last.offset).map((cell) => numbers.read(cell) ?? NaN);
    });
    rows.push({ line: line++, text: '', value: [time, values] });
  };

  /** The time of the row that waits for the other messages of its moment, or of its interval. */
  let open: number | undefined;
  for (const message of inOrderOfTime(topics)) {
    const moment = pacer || interval === 0 ? message.time : message.time - (message.time % interval);
    if (open !== undefined && moment > open) {
      finish(open);
      open = undefined;
    }
    latest.set(message.topic, message);
    if (!pacer || message.topic === pacer) open = moment;
    if (rows.length >= BATCH) yield rows.splice(0);
  }
  if (open !== undefined) finish(open);
  yield rows;
}

/** A long flight has tens of millions of messages, so they are sorted in typed arrays, outside the heap. */
function* inOrderOfTime(topics: Topic[]): Generator<Message> {
  const count = topics.reduce((sum, { offsets }) => sum + offsets.length, 0);
  const [times, offsets, owners] = [new Float64Array(count), new Float64Array(count), new Uint32Array(count)];
  let next = 0;
  for (const [owner, topic] of topics.entries()) {
    for (const offset of topic.offsets) {
      times[next] = topic.timeAt(offset);
      offsets[next] = offset;
      owners[next++] = owner;
    }
  }
  const order = owners.map((_, i) => i).sort((a, b) => times[a] - times[b] || offsets[a] - offsets[b]);
  for (const i of order) yield { topic: topics[owners[i]], time: times[i], offset: offsets[i] };
}
