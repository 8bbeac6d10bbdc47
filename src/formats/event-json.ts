import { isoTime } from '../detector/duration.js';
import type { Reading } from '../detector/messages.js';

const prefixesByShape = new WeakMap<readonly string[], string[]>();

/** An event as the daemon reads it with default settings. A missing value is null. */
export function eventToJson({ key, time, features, values }: Omit<Reading, 'id'>): string {
  let prefixes = prefixesByShape.get(features);
  if (!prefixes) prefixesByShape.set(features, (prefixes = features.map((name) => `,${JSON.stringify(name)}:`)));

  let json = `{"key":${JSON.stringify(key)}`;
  if (time !== null) json += `,"time":"${isoTime(time)}"`;
  for (let i = 0; i < prefixes.length; i++) json += prefixes[i] + (Number.isFinite(values[i]) ? values[i] : 'null');
  return `${json}}`;
}
