/** Which of a flight log's thousands of fields are features. */
import { counted } from '../../base/errors.js';
import { isSelected } from '../roles.js';
import type { InputSettings } from '../settings.js';

/** The messages of one kind, from one instance of its sensor. */
export interface Topic {
  kind: string;
  name: string;
  /** As in `sensor_combined.gyro_rad.0`. */
  features: string[];
  /** Where each message is in the file. */
  offsets: number[];
  /** In microseconds since the boot. */
  timeAt(offset: number): number;
  /** One value for each feature. */
  read(offset: number): number[];
}

/** Past this many fields, a log is mostly the autopilot's own workings. */
const MOST_FIELDS = 200;

export const topicName = (kind: string, instance: number): string => (instance > 0 ? `${kind}_${instance}` : kind);

export function chooseTopics(
  all: Topic[],
  airframeKinds: RegExp,
  settings: InputSettings,
): { topics: Topic[]; warnings: string[] } {
  const logged = all.flatMap((topic) => narrowed(topic, (i) => isSelected(topic.features[i], settings)));
  const fields = logged.reduce((sum, { features }) => sum + features.length, 0);
  if (fields <= MOST_FIELDS) return { topics: logged, warnings: [] };

  const airframe = settings.include.length > 0 ? [] : logged.filter(({ kind }) => airframeKinds.test(kind));
  const taken = airframe.length > 0 ? " in the airframe's sensors and actuators" : '';
  const warning = `of ${counted(fields, 'field')}, those that change${taken} are taken; --only chooses by topic or field`;
  return { topics: (airframe.length > 0 ? airframe : logged).flatMap(withoutConstants), warnings: [warning] };
}

/** The topic with some of its features, or nothing if that leaves it empty. */
export function narrowed(topic: Topic, isKept: (feature: number) => boolean): Topic[] {
  const kept = [...topic.features.keys()].filter(isKept);
  if (kept.length === 0 || topic.offsets.length === 0) return [];
  const pick = <Item>(items: Item[]) => kept.map((i) => items[i]);
  return [{ ...topic, features: pick(topic.features), read: (offset) => pick(topic.read(offset)) }];
}

/** Arrays have room for more motors and cells than an airframe has. */
function withoutConstants(topic: Topic): Topic[] {
  const first = topic.read(topic.offsets[0]);
  const changed = new Set<number>();
  for (const offset of topic.offsets) {
    topic.read(offset).forEach((value, i) => Object.is(value, first[i]) || changed.add(i));
    if (changed.size === first.length) break;
  }
  return narrowed(topic, (i) => changed.has(i));
}
