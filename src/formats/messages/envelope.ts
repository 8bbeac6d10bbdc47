import { indexOfName, isKeyName, isSensorName, isValueName, timeRank } from '../names.js';
import type { InputSettings } from '../settings.js';
import { type ReadingFields, readingFields } from './named-readings.js';
import { isObject } from './objects.js';

/** A message that holds a list of events, as in `{"device": "a", "readings": [...]}`. */
export interface Envelope {
  events: unknown[];
  /** The message without the list. */
  rest: object;
  /** Set when each event is one named reading. */
  reading?: ReadingFields;
}

export function openEnvelope(message: Record<string, unknown>, settings: InputSettings): Envelope | undefined {
  if (settings.events !== undefined) return takeList(message, settings.events.split('.'));
  for (const name in message) {
    const value = message[name];
    if (!Array.isArray(value) || !isObject(value[0])) continue;
    const areEvents = looksLikeEvent(value[0], message, settings);
    const reading = readingFields(value, areEvents, settings);
    if (areEvents || reading) return { ...takeList(message, [name])!, reading };
  }
  return undefined;
}

/** Other lists of objects are parts of one event, such as `engines.0.rpm` and `engines.1.rpm`. */
function looksLikeEvent(item: object, message: object, settings: InputSettings): boolean {
  const names = Object.keys(item);
  const has = (given: string | undefined, isNamed: (name: string) => boolean) =>
    given === undefined ? names.some(isNamed) : indexOfName(names, given) >= 0;
  if (has(settings.time, (name) => timeRank(name) >= 0)) return true;
  if (settings.layout !== 'wide' && has(settings.sensor, isSensorName) && has(settings.value, isValueName)) return true;
  return Object.keys(message).length === 1 || (names.some(isKeyName) && !Object.keys(message).some(isKeyName));
}

function takeList(object: unknown, [name, ...deeper]: string[]): Envelope | undefined {
  if (!isObject(object) || !Object.hasOwn(object, name)) return undefined;
  const { [name]: value, ...rest } = object;
  if (deeper.length === 0) return Array.isArray(value) ? { events: value, rest } : undefined;
  const inner = takeList(value, deeper);
  return inner && { events: inner.events, rest: { ...rest, [name]: inner.rest } };
}
