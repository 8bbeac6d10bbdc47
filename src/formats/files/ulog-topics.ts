/** Which of a ULog's thousands of fields are features. */
import type { Field, MessageDataParsed, MessageDefinition, ULog } from '@foxglove/ulog';
import { counted } from '../../errors.js';
import { isSelected } from '../roles.js';
import type { InputSettings } from '../settings.js';

export interface Topic {
  id: number;
  name: string;
  messages: number;
  /** As in `sensor_combined.gyro_rad.0`. */
  features: string[];
  /** One value for each feature. */
  read(message: object): number[];
}

type Path = (string | number)[];

/** Past this many fields, a log is mostly the autopilot's own workings. */
const MOST_FIELDS = 200;
/** What the airframe itself senses and does. */
const AIRFRAME =
  /^(sensor_combined|vehicle_(attitude|angular_velocity|air_data|magnetometer|imu_status)|battery_status|actuator_(outputs|motors|servos)|esc_status|airspeed|system_power)$/;
const BOOKKEEPING = /^_|timestamp|^time_utc|(^|_)(dt|id|seq|count|counter|instance|serial_number|samples|noutputs)$/;
const DATA_MESSAGE = 'D'.charCodeAt(0);
const DEEPEST = 16;

export async function* messagesOf(log: ULog, ids: number[]): AsyncGenerator<MessageDataParsed> {
  if (ids.length === 0) return;
  for await (const message of log.readMessages({ msgIds: new Set(ids), includeLogs: false })) {
    if (Number(message.type) === DATA_MESSAGE) yield message as MessageDataParsed;
  }
}

export async function chooseTopics(
  log: ULog,
  settings: InputSettings,
): Promise<{ topics: Topic[]; warnings: string[] }> {
  const isChosen = settings.include.length > 0;
  const logged = [...log.subscriptions].flatMap(([id, { name: kind, multiId, fields }]) => {
    const [name, messages] = [multiId > 0 ? `${kind}_${multiId}` : kind, log.dataMessageCounts()?.get(id) ?? 0];
    const paths = pathsIn(fields, log.header!.definitions, []).filter((path) =>
      isSelected(featureOf(name, path), settings),
    );
    return messages > 0 && paths.length > 0 ? [{ id, kind, name, messages, paths }] : [];
  });
  const fields = logged.reduce((sum, { paths }) => sum + paths.length, 0);
  if (fields <= MOST_FIELDS) return { topics: logged.map(topicOf), warnings: [] };

  const airframe = logged.filter(({ kind }) => AIRFRAME.test(kind));
  const topics = await withoutConstants(log, isChosen || airframe.length === 0 ? logged : airframe);
  const taken = isChosen || airframe.length === 0 ? '' : " in the airframe's sensors and actuators";
  const warning = `of ${counted(fields, 'field')}, those that change${taken} are taken; --only chooses by topic or field`;
  return { topics, warnings: [warning] };
}

type Logged = Pick<Topic, 'id' | 'name' | 'messages'> & { paths: Path[] };

const featureOf = (topic: string, path: Path): string => [topic, ...path].join('.');

function pathsIn(fields: Field[], definitions: Map<string, MessageDefinition>, around: Path): Path[] {
  if (around.length > DEEPEST) throw new RangeError('a type contains itself');
  return fields.flatMap(({ name, type, isComplex, arrayLength }) => {
    if (type === 'char' || BOOKKEEPING.test(name)) return [];
    const own = [...around, name];
    const items =
      arrayLength === undefined ? [own] : Array.from({ length: Math.min(arrayLength, 2 ** 16) }, (_, i) => [...own, i]);
    return isComplex ? items.flatMap((path) => pathsIn(definitions.get(type)?.fields ?? [], definitions, path)) : items;
  });
}

function topicOf({ id, name, messages, paths }: Logged): Topic {
  const valueAt = (message: unknown, path: Path) =>
    Number(path.reduce((value, step) => (value as Record<string, unknown>)[step], message));
  const features = paths.map((path) => featureOf(name, path));
  return { id, name, messages, features, read: (message) => paths.map((path) => valueAt(message, path)) };
}

/** Arrays have room for more motors and cells than an airframe has. */
async function withoutConstants(log: ULog, logged: Logged[]): Promise<Topic[]> {
  const seen = new Map(
    logged.map((one) => [one.id, { topic: topicOf(one), first: [] as number[], changed: new Set<number>() }]),
  );
  for await (const { msgId, value } of messagesOf(log, [...seen.keys()])) {
    const { topic, first, changed } = seen.get(msgId)!;
    topic.read(value).forEach((number, i) => Object.is(number, (first[i] ??= number)) || changed.add(i));
  }
  return logged
    .map((one) => ({ ...one, paths: one.paths.filter((_, i) => seen.get(one.id)!.changed.has(i)) }))
    .filter(({ paths }) => paths.length > 0)
    .map(topicOf);
}
