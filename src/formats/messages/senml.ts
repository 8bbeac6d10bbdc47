/** Sensor Measurement Lists in JSON, by RFC 8428. A base name is a key. */
import { quote } from '../../base/errors.js';
import { BadDataError, type Origin } from '../event.js';
import { type Clock, epochTime } from '../values/times.js';
import { COST } from './budget.js';
import type { MessageContext, MessageFormat, Point } from './format.js';
import { isObject } from './objects.js';
import { type Fields, numberIn, objectsIn, textIn } from './shapes.js';

const LABELS = new Set('bn bt bu bv bs bver n u v vs vb vd s t ut ct bct l'.split(' '));
const NUMERIC_BASES = new Set(['bt', 'bv', 'bs']);
/** Smaller times are counted from the moment of sending. */
const FIRST_ABSOLUTE_TIME = 2 ** 28;
/** A resolved record has no base name, but a device's URN still shows where that ended. */
const DEVICE_URN = /^(urn:dev:\w+:[^:/_]+)[:/_]?(.*)$/s;
/** A base name such as `urn:dev:pump7:` is a whole device, unless its last word is one of the URN's own types. */
const HOMEMADE_URN = /^urn:dev:(?!(?:mac|ow|org|os|ops):)\w+:$/;

/** That of RFC 8428, and the same with RFC 9100's secondary units, which change no number here. */
const VERSIONS = { latest: 10, withSecondaryUnits: 26 };

const RECORD = String.raw`\{(?:"(?:\\.|[^"\\])*"|[^"{}])*\}`;
const FIRST_RECORDS = new RegExp(String.raw`^\s*\[\s*${RECORD}(?:\s*,\s*${RECORD}){0,3}`);
const LONGEST_START = 2000;

/** Whether JSON text starts with a pack. Its records depend on those before them, so it must not be cut up. */
export function opensPack(text: string): boolean {
  const start = FIRST_RECORDS.exec(text.slice(0, LONGEST_START))?.[0];
  try {
    return start !== undefined && /"b?n"/.test(start) && isPack(JSON.parse(`${start}]`) as unknown[]);
  } catch {
    return false;
  }
}

const isBaseLabel = (label: string): boolean => label[0] === 'b' && LABELS.has(label);

/** It goes by the first record that names something, which may follow some that only set base fields. */
function isPack(records: unknown[]): boolean {
  const record = records.find((one) => !isObject(one) || 'bn' in one || !hasOnlyBaseFields(one));
  if (!isObject(record)) return false;
  const isOurs = Object.keys(record).every((label) => LABELS.has(label) || label.endsWith('_'));
  if (typeof record.bn === 'string') return isOurs || 'v' in record;
  return isOurs && typeof record.n === 'string' && ['v', 'vb', 'vs', 'vd', 's'].some((label) => label in record);
}

function hasOnlyBaseFields(record: Fields): boolean {
  const labels = Object.keys(record);
  return labels.length > 0 && labels.every(isBaseLabel);
}

export const senml: MessageFormat = {
  name: 'SenML',
  traits: { totalsMayFall: true },
  points(value, context) {
    if (!Array.isArray(value) || !isPack(value)) return undefined;
    context.budget.spend(value.length * (COST.feature + COST.record));
    const base: Fields = {};
    return objectsIn(value, 'the pack').flatMap((record) => {
      for (const label in record) {
        if (label.endsWith('_')) throw new BadDataError('malformed', `SenML's extension ${quote(label)} is not known`);
        if (isBaseLabel(label)) base[label] = NUMERIC_BASES.has(label) ? numberIn(record[label] ?? 0) : record[label];
      }
      if (record.bver !== undefined) checkVersion(record.bver);
      return pointOf(record, base, context) ?? [];
    });
  },
};

function checkVersion(version: unknown): void {
  if (numberIn(version) <= VERSIONS.latest || version === VERSIONS.withSecondaryUnits) return;
  throw new BadDataError('malformed', `SenML's version (bver) ${quote(textIn(version))} is not known`);
}

const plus = (base: unknown, own: unknown): number => numberIn(base ?? 0) + numberIn(own ?? 0);

/** Undefined for text, for data, and for a record of base fields alone. */
function pointOf(record: Fields, base: Fields, { origin, times, budget }: MessageContext): Point | undefined {
  const { v, vb, s } = record;
  if (v === undefined && vb === undefined && s === undefined) return undefined;
  const cumulative = v === undefined && vb === undefined;
  const value = cumulative ? plus(base.bs, s) : v === undefined ? numberIn(vb) : plus(base.bv, v ?? NaN);
  budget.spend(textIn(base.bn).length * COST.character);
  const [key, own] = splitName(textIn(base.bn), textIn(record.n));
  // Records of one name may differ in their unit alone.
  const name = own || textIn(record.u ?? base.bu) || 'value';
  return { series: { source: { key }, name, cumulative }, time: timeOf(plus(base.bt, record.t), origin, times), value };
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
