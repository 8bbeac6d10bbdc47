/** Sensor Measurement Lists in JSON, by RFC 8428. A base name is a key. */
import { quote } from '../../errors.js';
import { BadDataError, type Origin } from '../event.js';
import { type Clock, epochTime } from '../values/times.js';
import type { MessageFormat, Point } from './format.js';
import { isObject } from './objects.js';
import { type Fields, numberIn, objectsIn, textIn } from './shapes.js';

const LABELS = new Set('bn bt bu bv bs bver n u v vs vb vd s t ut ct bct l'.split(' '));
/** Smaller times are counted from the moment of sending. */
const FIRST_ABSOLUTE_TIME = 2 ** 28;
/** A resolved record has no base name, but a device's URN still shows where that ended. */
const DEVICE_URN = /^(urn:dev:\w+:[^:/_]+)[:/_]?(.*)$/s;
/** A base name such as `urn:dev:pump7:` is a whole device, unless its last word is one of the URN's own types. */
const HOMEMADE_URN = /^urn:dev:(?!(?:mac|ow|org|os|ops):)\w+:$/;

const FIRST_RECORD = /^\s*\[\s*(\{(?:"(?:\\.|[^"\\])*"|[^"{}])*\})/;
const LONGEST_RECORD = 2000;

/** Whether JSON text starts with a pack. Its records depend on those before them, so it must not be cut up. */
export function opensPack(text: string): boolean {
  const record = FIRST_RECORD.exec(text.slice(0, LONGEST_RECORD))?.[1];
  try {
    return record !== undefined && /"b?n"/.test(record) && startsPack(JSON.parse(record));
  } catch {
    return false;
  }
}

function startsPack(record: unknown): boolean {
  if (!isObject(record)) return false;
  const isOurs = Object.keys(record).every((label) => LABELS.has(label) || label.endsWith('_'));
  if (typeof record.bn === 'string') return isOurs || 'v' in record;
  return isOurs && typeof record.n === 'string' && ['v', 'vb', 'vs', 'vd', 's'].some((label) => label in record);
}

export const senml: MessageFormat = {
  name: 'SenML',
  points(value, origin, times) {
    if (!Array.isArray(value) || !startsPack(value[0])) return undefined;
    const base: Fields = {};
    return objectsIn(value, 'the pack').flatMap((record) => {
      for (const label in record) {
        if (label.endsWith('_')) throw new BadDataError('malformed', `SenML's extension ${quote(label)} is not known`);
        if (label[0] === 'b' && LABELS.has(label)) base[label] = record[label];
      }
      return pointOf(record, base, origin, times) ?? [];
    });
  },
};

const plus = (base: unknown, own: unknown): number => numberIn(base ?? 0) + numberIn(own ?? 0);

/** Undefined for text, for data, and for a record of base fields alone. */
function pointOf(record: Fields, base: Fields, origin: Origin, times: Clock): Point | undefined {
  const { v, vb, s } = record;
  if (v === undefined && vb === undefined && s === undefined) return undefined;
  const cumulative = v === undefined && vb === undefined;
  const value = cumulative ? plus(base.bs, s) : v === undefined ? numberIn(vb) : plus(base.bv, v ?? NaN);
  const [key, name] = splitName(textIn(base.bn), textIn(record.n));
  const time = timeOf(plus(base.bt, record.t), origin, times);
  // Records of one name may differ in their unit alone.
  return { key, name: name || textIn(record.u ?? base.bu) || 'value', time, value, cumulative };
}

function splitName(base: string, own: string): [key: string, name: string] {
  // LwM2M's base names are paths inside one device.
  if (base.startsWith('/')) return ['', base + own];
  const [, device, rest] = DEVICE_URN.exec(base + own) ?? [];
  if (device && device.length >= base.length - 1 && !HOMEMADE_URN.test(base)) return [device, rest];
  return [base.replace(/[:/._-]$/, ''), own.replace(/^[:/]/, '')];
}

function timeOf(seconds: number, { time: sent }: Origin, times: Clock): number | null {
  if (Number.isNaN(seconds)) throw new BadDataError('bad-time', "SenML's times are numbers of seconds");
  if (seconds >= FIRST_ABSOLUTE_TIME) return times.read(seconds);
  return typeof sent === 'number' ? epochTime(sent + seconds * 1000, 'ms') : null;
}
