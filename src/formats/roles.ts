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
  matches,
  timeRank,
} from './names.js';
import type { InputSettings } from './settings.js';
import type { TimeLook } from './values/times.js';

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
  label: number;
  /** Both are set when an event is one reading. */
  sensor: number;
  value: number;
  features: number[];
}

/** On the scale of `timeRank`: cells that tell the time of day beat a column that is only named `date`. */
const RANK_BY_LOOK: Partial<Record<Field['type'], number>> = { instant: 1.3, clock: 1.6, date: 3 };
const INHERITED_RANK = 10;

const matchesAny = (patterns: string[], name: string): boolean => patterns.some((pattern) => matches(pattern, name));

export function isSelected(name: string, { include, exclude }: InputSettings): boolean {
  return (include.length === 0 || matchesAny(include, name)) && !matchesAny(exclude, name);
}

export const keyFields = ({ key }: InputSettings): string[] => [key ?? []].flat();

export function assignRoles(fields: readonly Field[], settings: InputSettings, labelField?: string): Roles {
  const names = fields.map(({ name }) => name);
  const label = labelField === undefined ? -1 : indexOfName(names, labelField);
  const time = findTime(fields, settings);
  const date = fields.findIndex(({ name, type }, i) => i !== time && (type === 'date' || isDateName(name)));
  const key = settings.key ? keyFields(settings).map((name) => indexOfName(names, name)) : [names.findIndex(isKeyName)];

  const taken = new Set([...key, time, label]);
  const free = [...names.keys()].filter((i) => !taken.has(i) && !isTimeName(names[i]) && !isKeyName(names[i]));
  const numbers = free.filter((i) => fields[i].type === 'number');
  const reading = findReading(fields, free, settings);
  if (!reading) {
    const features = numbers.filter((i) => isSelected(names[i], settings));
    return { key, time, date, label, sensor: -1, value: -1, features };
  }
  if (!settings.key && key[0] < 0) key[0] = free.find((i) => i !== reading.sensor && isMachineName(names[i])) ?? -1;
  return { key, time, date, label, ...reading, features: [] };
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
  return best === Infinity ? -1 : ranks.indexOf(best);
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
