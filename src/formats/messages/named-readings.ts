import {
  isAnnotationName,
  isKeyName,
  isMachineName,
  suggestsMachine,
  suggestsSensor,
  suggestsUnit,
  suggestsValue,
  timeRank,
} from '../names.js';
import { type Surveyed, keyFields } from '../roles.js';
import type { InputSettings } from '../settings.js';
import { looksLikeEpoch, timeLook } from '../values/times.js';
import { type Fields, fieldsOf } from './shapes.js';

export type ReadingFields = Pick<Surveyed, 'sensor' | 'value' | 'time'>;

const ITEMS_JUDGED = 50;

/**
 * The fields of a list such as `[{"id": "flow", "v": 31.9, "q": true}, …]`, whose items each hold a value that is
 * named by another field. `areEvents` says that the items could stand alone, which calls for more proof.
 */
export function readingFields(list: unknown[], areEvents: boolean, settings: InputSettings): ReadingFields | undefined {
  if (settings.layout === 'wide' || (settings.sensor ?? settings.value)) return undefined;
  const items = list.slice(0, ITEMS_JUDGED).map(fieldsOf);
  const [first] = items;
  const names = Object.keys(first);
  const [value, ...others] = names.filter((name) => suggestsValue(name) && name !== 'state');
  if (value === undefined || others.length > 0 || fieldsOf(first[value]) === first[value]) return undefined;

  const hasOtherPart = [isKeyName, isMachineName, suggestsMachine, suggestsUnit, isAnnotationName];
  const taken = [...keyFields(settings), ...(settings.tags ?? [])];
  const candidates = names.filter((name) => {
    const cell = first[name];
    if (typeof cell !== 'string' || name === value || timeRank(name) >= 0 || timeLook(cell)) return false;
    return /\p{L}/u.test(cell) && !hasOtherPart.some((is) => is(name)) && !taken.includes(name);
  });
  const time = names.find((name) => timeRank(name) >= 0);
  const isNamed = (name: string) => suggestsSensor(name) && name.toLowerCase() !== 'name';
  const partsItems = (name: string) =>
    items.some((item, i) => i > 0 && differAtOneTime(item, items[i - 1], name, time));
  const sensor =
    candidates.find(isNamed) ??
    candidates.find(suggestsSensor) ??
    candidates.find((name) => !areEvents || partsItems(name));
  if (sensor === undefined) return undefined;
  // Beside a value, `t` is no temperature.
  const isShortTime = time === undefined && settings.time === undefined && looksLikeEpoch(Number(first.t));
  return isShortTime ? { sensor, value, time: 't' } : { sensor, value };
}

const differAtOneTime = (a: Fields, b: Fields, name: string, time: string | undefined): boolean =>
  a[name] !== b[name] && (time === undefined || a[time] === b[time]);
