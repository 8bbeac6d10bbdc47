import { indexOfName, isKeyName, isSensorName, isValueName, timeRank } from '../names.js';
import type { InputSettings } from '../settings.js';
import { isObject } from './objects.js';

/** A message that holds a list of events, as in `{"device": "a", "readings": [...]}`. */
interface Envelope {
  events: unknown[];
  /** The message without the list. */
  rest: object;
}

/** Kafka Connect's JSON converter puts each record beside its schema. */
export const withoutSchema = (message: unknown): unknown =>
  isObject(message) && isObject(message.payload) && 'schema' in message && Object.keys(message).length === 2
    ? message.payload
    : message;

export function openEnvelope(message: Record<string, unknown>, settings: InputSettings): Envelope | undefined {
  if (settings.events !== undefined) return takeList(message, settings.events.split('.'));
  for (const name in message) {
    const value = message[name];
    if (Array.isArray(value) && looksLikeEvent(value[0], message, settings)) return takeList(message, [name]);
  }
  return undefined;
}

/** Other lists of objects are parts of one event, such as `engines.0.rpm` and `engines.1.rpm`. */
function looksLikeEvent(item: unknown, message: object, settings: InputSettings): boolean {
  if (!isObject(item)) return false;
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
