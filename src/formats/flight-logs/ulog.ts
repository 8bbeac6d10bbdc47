/**
 * PX4's ULog. @foxglove/ulog, the one library for it, refuses nested types and unknown messages, and cannot go on after
 * damage, all of which the specification provides for.
 */
import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import type { FileFormat } from '../files/format.js';
import type { InputLimits } from '../settings.js';
import { type FlightLog, openFlightLog } from './flight-log.js';
import { narrowed, type Topic, topicName } from './topics.js';
import { ULogFormats } from './ulog-formats.js';

const MAGIC = Buffer.from('ULog\x01\x12\x35', 'latin1');
/** A whole sync message, which the logger writes every so often for readers that have lost their place. */
const SYNC = Buffer.from('0800532f731320250cbb12', 'hex');
const [HEADER_BYTES, MESSAGE_HEADER_BYTES, ID_BYTES] = [16, 3, 2];
/** In the message of flags, which comes first: where data starts that was appended after a crash. */
const APPENDED_AT = HEADER_BYTES + MESSAGE_HEADER_BYTES + 16;
/** A receiver without a fix reports a time long before this. In microseconds. */
const FIRST_GPS_TIME = 1e15;

const AIRFRAME =
  /^(sensor_combined|vehicle_(attitude|angular_velocity|air_data|magnetometer|imu_status)|battery_status|actuator_(outputs|motors|servos)|esc_status|airspeed|system_power)$/;
const BOOKKEEPING = /timestamp|^time_utc|(^|_)(dt|id|seq|count|counter|instance|serial_number|samples|noutputs)$/;

interface Subscription {
  kind: string;
  name: string;
  leastSize: number;
  offsets: number[];
}

export const ulogFile: FileFormat = async ({ bytes }, { settings }) => {
  if (!(await bytes.start()).subarray(0, MAGIC.length).equals(MAGIC)) return undefined;
  return openFlightLog(readULog(withoutAppended(await bytes.whole()), settings.limits), settings);
};

function withoutAppended(content: Buffer): Buffer {
  const hasFlags = content.length >= APPENDED_AT + 8 && String.fromCharCode(content[HEADER_BYTES + 2]) === 'B';
  const appended = hasFlags ? Number(content.readBigUInt64LE(APPENDED_AT)) : 0;
  return appended > 0 ? content.subarray(0, appended) : content;
}

function readULog(content: Buffer, limits: InputLimits): FlightLog {
  const formats = new ULogFormats(limits);
  const subscriptions: Subscription[] = [];
  const byId = new Map<number, Subscription>();
  const damage = eachMessage(content, (type, start, end) => {
    if (type === 'F') return formats.define(content.toString('utf8', start, end));
    if (type === 'A' && end - start > 1 + ID_BYTES) {
      const kind = content.toString('utf8', start + 1 + ID_BYTES, end);
      const name = topicName(kind, content[start]);
      const subscription = { kind, name, leastSize: formats.leastSize(kind), offsets: [] };
      subscriptions.push(subscription);
      byId.set(content.readUInt16LE(start + 1), subscription);
    }
    if (type !== 'D') return true;
    const subscription = end - start > ID_BYTES ? byId.get(content.readUInt16LE(start)) : undefined;
    if (!subscription || end - start - ID_BYTES < subscription.leastSize) return false;
    subscription.offsets.push(start + ID_BYTES);
    return true;
  });

  const topics = subscriptions.filter(({ offsets }) => offsets.length > 0).map((one) => topicOf(one, formats, content));
  const isReading = (topic: Topic) => (i: number) =>
    !topic.features[i].split('.').some((step, depth) => depth > 0 && BOOKKEEPING.test(step));
  return {
    format: 'ULog',
    topics: topics.flatMap((topic) => narrowed(topic, isReading(topic))),
    airframe: AIRFRAME,
    boot: bootTime(topics),
    ...damage,
  };
}

/** `take` says whether it could use a message. After one that cannot be a message at all, the next sync is sought. */
function eachMessage(
  content: Buffer,
  take: (type: string, start: number, end: number) => boolean,
): Pick<FlightLog, 'lost' | 'isCut'> {
  let [lost, sync] = [0, 0];
  for (let at = HEADER_BYTES; at < content.length;) {
    if (sync <= at) sync = content.includes(SYNC, at + 1) ? content.indexOf(SYNC, at + 1) : Infinity;
    const start = at + MESSAGE_HEADER_BYTES;
    if (start > content.length) return { lost, isCut: true };
    const [type, end] = [String.fromCharCode(content[at + 2]), start + content.readUInt16LE(at)];
    const isMessage = /[a-z]/i.test(type) && end <= sync;
    if (isMessage && end > content.length) return { lost, isCut: true };
    const next = isMessage ? end : Math.min(sync, content.length);
    if (!isMessage || !take(type, start, end)) lost += next - at;
    at = next;
  }
  return { lost, isCut: false };
}

function topicOf({ kind, name, offsets }: Subscription, formats: ULogFormats, content: Buffer): Topic {
  const leaves = [...formats.leavesOf(kind, name)];
  const clock = leaves.find(({ path }) => path === `${name}.timestamp`);
  if (!clock) throw new BadDataError('malformed', `the ULog is damaged: its topic ${quote(name)} has no timestamp`);
  return {
    kind,
    name,
    features: leaves.map(({ path }) => path),
    offsets,
    timeAt: (offset) => clock.read(content, offset + clock.offset),
    read: (offset) => leaves.map((leaf) => leaf.read(content, offset + leaf.offset)),
  };
}

function bootTime(topics: Topic[]): number | undefined {
  const firstFixes = topics.flatMap((topic) => {
    const utc = topic.features.indexOf(`${topic.name}.time_utc_usec`);
    const fix = utc < 0 ? undefined : topic.offsets.find((offset) => topic.read(offset)[utc] > FIRST_GPS_TIME);
    return fix === undefined ? [] : [{ time: topic.timeAt(fix), boot: topic.read(fix)[utc] - topic.timeAt(fix) }];
  });
  return firstFixes.sort((a, b) => a.time - b.time).at(0)?.boot;
}
