import {
  indexOfName,
  isAnnotationName,
  isDateName,
  isIdName,
  isKeyName,
  isLabelName,
  isMachineName,
  isSensorName,
  isTimeName,
  isValueName,
  isZoneName,
  matches,
  timeRank,
} from './names.js';
import type { InputSettings } from './settings.js';
import type { DateOrder } from './values/dates.js';
import type { TimeParts } from './values/time-parts.js';
import type { TimeHint, TimeLook } from './values/times.js';

/** A column of a table, or a leaf of a JSON object. */
export interface Field {
  name: string;
  /** Only numbers can be features. `context` is a row's index, or a field inherited from around the event. */
  type: 'number' | 'text' | TimeLook | 'context';
}

/** The part that each field plays, by position; -1 where no field plays it. */
export interface Roles {
  key: number[];
  time: number;
  /** A date beside the time, for when that holds only the time of day. */
  date: number;
  /** The year, the month and so on, when the time is spread over fields. `time` is then the first of them. */
  timeParts: number[];
  /** The zone of a time that states none. */
  zone: number;
  label: number;
  /** One for each of the settings' tags. */
  tags: number[];
  /** Both are set when an event is one reading. */
  sensor: number;
  value: number;
  features: number[];
}

/** What the values of a file show that its names do not. Settings overrule it. */
export interface Surveyed {
  key?: string[];
  time?: string;
  timeParts?: TimeParts<string>;
  /** For a time of day: the field of its date, or else the midnight, as if in UTC, on which the file starts. */
  date?: string;
  day?: number;
  dateOrder?: DateOrder;
  timeHint?: TimeHint;
  /** A zone for the whole file, or the field that holds each row's. */
  zone?: string;
  zoneField?: string;
  sensor?: string;
  value?: string;
  /** The field that names each message's kind, when each kind has sensors of its own. */
  kind?: string;
  /** Numbers that measure nothing, each with what it is instead. */
  bookkeeping?: ReadonlyMap<string, string>;
}

/** On the scale of `timeRank`: cells that tell the time of day beat a column that is only named `date`. */
const RANK_BY_LOOK: Partial<Record<Field['type'], number>> = { instant: 1.3, clock: 1.6, date: 3 };
const INHERITED_RANK = 10;

const matchesAny = (patterns: string[], name: string): boolean => patterns.some((pattern) => matches(pattern, name));

export function isSelected(name: string, { include, exclude }: InputSettings): boolean {
  return (include.length === 0 || matchesAny(include, name)) && !matchesAny(exclude, name);
}

export const keyFields = ({ key }: InputSettings): string[] => [key ?? []].flat().filter((name) => name !== 'none');

export function assignRoles(
  fields: readonly Field[],
  settings: InputSettings,
  labelField?: string,
  found: Surveyed = {},
): Roles {
  const names = fields.map(({ name }) => name);
  const at = (name: string | undefined) => (name === undefined ? -1 : names.indexOf(name));
  const label = labelField === undefined ? -1 : indexOfName(names, labelField);
  const timeParts = Object.values(found.timeParts ?? {}).map(at);
  const time = timeParts[0] ?? (at(found.time) >= 0 ? at(found.time) : findTime(fields, settings));
  const isDate = ({ name, type }: Field, i: number) => i !== time && (type === 'date' || isDateName(name));
  const date = at(found.date) >= 0 ? at(found.date) : fields.findIndex(isDate);
  const isWritten = time >= 0 && (fields[time].type !== 'number' || timeParts.length > 0);
  const zone = found.zoneField === undefined && isWritten ? names.findIndex(isZoneName) : at(found.zoneField);
  const key = settings.key
    ? [settings.key].flat().map((name) => indexOfName(names, name))
    : (found.key?.map(at) ?? [names.findIndex(isKeyName)]);
  const tags = (settings.tags ?? []).map((name) => indexOfName(names, name));

  const taken = new Set([...key, time, at(found.date), ...timeParts, zone, label, ...tags]);
  const free = [...names.keys()].filter(
    (i) => !taken.has(i) && !isTimeName(names[i]) && !isKeyName(names[i]) && !found.bookkeeping?.has(names[i]),
  );
  const shown = { sensor: at(found.sensor), value: at(found.value) };
  const reading = shown.sensor >= 0 && shown.value >= 0 ? shown : findReading(fields, free, settings);
  const common = { key, time, date, timeParts, zone, label, tags };
  if (!reading) {
    const features = free.filter((i) => fields[i].type === 'number' && isSelected(names[i], settings));
    return { ...common, sensor: -1, value: -1, features };
  }
  if (!settings.key && key[0] < 0) key[0] = free.find((i) => i !== reading.sensor && isMachineName(names[i])) ?? -1;
  return { ...common, ...reading, features: [] };
}

function findTime(fields: readonly Field[], { time, exclude }: InputSettings): number {
  const names = fields.map(({ name }) => name);
  if (time !== undefined) return time === 'none' ? -1 : indexOfName(names, time);
  const rank = ({ name, type }: Field) => {
    if (matchesAny(exclude, name)) return Infinity;
    const byName = timeRank(name) < 0 ? Infinity : timeRank(name);
    return type === 'context' ? INHERITED_RANK + byName : Math.min(byName, RANK_BY_LOOK[type] ?? Infinity);
  };
  const ranks = fields.map(rank);
  const best = ranks.reduce((least, next) => Math.min(least, next), Infinity);
  if (best === Infinity) return -1;
  const chosen = ranks.indexOf(best);
  // A number deep inside a message is some part's own counter, if the message as a whole has a written time.
  const isBuried = fields[chosen].type === 'number' && names[chosen].split('.').length > 2;
  const written = fields.findIndex(({ name, type }) => type === 'text' && /^[^.]*(_at|At|[tT]ime)$/.test(name));
  return isBuried && written >= 0 ? written : chosen;
}

/** Unless told, an event is one reading when it names a sensor, and its `value` is all that it measures. */
function findReading(fields: readonly Field[], free: number[], settings: InputSettings) {
  if (settings.layout === 'wide') return undefined;
  const names = fields.map(({ name }) => name);
  const find = (given: string | undefined, isNamed: (name: string) => boolean) =>
    given === undefined ? (free.find((i) => isNamed(names[i])) ?? -1) : indexOfName(names, given);
  const specific = find(settings.sensor, (name) => isSensorName(name) && name.toLowerCase() !== 'name');
  const sensor = specific >= 0 ? specific : find(settings.sensor, isSensorName);
  const value = find(settings.value, isValueName);
  if (sensor < 0 || value < 0) return undefined;
  if (settings.layout === 'long' || settings.sensor || settings.value) return { sensor, value };

  const incidental = (name: string) => [isAnnotationName, isIdName, isLabelName, isMachineName].some((is) => is(name));
  const measured = (i: number) =>
    fields[i].type === 'number' && !incidental(names[i]) && !matchesAny(settings.exclude, names[i]);
  const sensorIsName = fields[sensor].type !== 'number' || isIdName(names[sensor]) || /^sensor$/i.test(names[sensor]);
  return sensorIsName && !free.some((i) => i !== sensor && i !== value && measured(i)) ? { sensor, value } : undefined;
}
