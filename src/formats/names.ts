/** What the name of a field says about its part. */
import type { TimeHint } from './values/times.js';

const MOST_REMEMBERED = 10_000;
const LONGEST_JUDGED = 256;
/** Where fields come and go, most events have a new shape made of the same names. */
const remembered = new Map<string, string>();

/** `Event-Time (ms)` and `eventTimeMs` both become `event_time_ms`. */
function words(name: string): string {
  if (name.length > LONGEST_JUDGED) return '';
  let plain = remembered.get(name);
  if (plain === undefined) {
    const parted = name.replace(/([a-z])([A-Z])/g, '$1_$2').replace(/[^\p{L}\d.]+/gu, '_');
    plain = parted.toLowerCase().replace(/^_|_$/g, '');
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.set(name, plain);
  }
  return plain;
}

const named = (pattern: RegExp) => (name: string) => pattern.test(words(name));

const UNIT_OR_ZONE = 'utc|gmt|local|iso|unix|epoch|date|s|secs?|seconds|ms|millis|us|µs|micros|ns|nanos';
const timeNamed = (stem: string) =>
  new RegExp(`^((event|sample|utc|local|unix|epoch)_?)?(${stem})([_.]+(${UNIT_OR_ZONE})\\d*)*(_\\d+)*$`);
/** The likeliest first. Only the first kind counts inside a nested object, where `cpu.time` is a reading. */
const TIMES = ['(.+\\.)?(time_?stamp|date_?time)', 'time', 'date'].map(timeNamed);
/** These may be the time, or something else: `Ts` is a surface temperature. */
const PERHAPS_TIME = /^(.+\.)?(ts|TS|epoch)(_[mun]?s)?$|^(created|recorded|measured|observed)(_at|At)$/;
const UNITS = Object.entries({ ms: /_(ms|millis)$/, us: /_(us|µs|micros)$/, ns: /_(ns|nanos)$/ });

/** Such a field is never a feature, even when another one is the time. */
export const isTimeName = (name: string): boolean => TIMES.some((pattern) => pattern.test(words(name)));

/** Smaller for a likelier time field, and -1 for a name that is not like a time. */
export function timeRank(name: string): number {
  const plain = words(name);
  return PERHAPS_TIME.test(name) ? 1.2 : TIMES.findIndex((pattern) => pattern.test(plain));
}

export function timeHint(name: string): TimeHint {
  const unit = UNITS.find(([, pattern]) => pattern.test(words(name)));
  return unit ? (unit[0] as TimeHint) : /(^|[_.])date/.test(words(name)) ? 'date' : null;
}

export const isKeyName = (name: string): boolean => name.toLowerCase() === 'key';
export const isDateName = named(/^date(_|$)/);
export const isMachineName = named(/^(device|machine|asset|host|equipment|station|vehicle|node)(_?(id|name))?$/);
export const isSensorName = named(/^((sensor|metric|tag|signal|channel|parameter|variable)(_?(id|name))?|field|name)$/);
export const isValueName = named(/^(value|val|reading)$/);
export const isLabelName = named(
  /^(is_?)?(label|class|target|anomaly|anomalous|outlier|attack|fault|change_?point)s?$/,
);
export const isIdName = named(
  /^(.+[_.])?(id|uuid|serial)$|^(index|idx|row|seq|sequence|unnamed_\d+)(_?(no|num|number))?$/,
);
/** Numbers that gateways send beside a single reading. */
export const isAnnotationName = named(/^(quality|status|qos|result|table)(_?code)?$/);

/** Repeats become `flow`, `flow_2`, `flow_3`, and take no name that another field has. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const copies = new Map<string, number>();
  return names.map((name) => {
    let copy = (copies.get(name) ?? 0) + 1;
    while (copy > 1 && taken.has(`${name}_${copy}`)) copy++;
    copies.set(name, copy);
    return copy === 1 ? name : `${name}_${copy}`;
  });
}

/** The position of a name that the user gave: as written, or else in any letter case. */
export function indexOfName(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  return exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
}

/** `*` matches anything, letter case does not count, and a pattern that matches an object matches all inside it. */
export function matches(pattern: string, name: string): boolean {
  const [first, ...rest] = `${pattern.toLowerCase()}.`.split('*');
  const text = `${name.toLowerCase()}.`;
  if (!text.startsWith(first)) return false;
  let at = first.length;
  return rest.every((piece) => {
    const found = text.indexOf(piece, at);
    at = found + piece.length;
    return found >= 0;
  });
}
