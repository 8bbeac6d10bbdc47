/** Careful looks at values that came from outside. */
import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import { isObject } from './objects.js';

export type Fields = Record<string, unknown>;

/** The objects of a list that may be absent. */
export function objectsIn(list: unknown, name: string): Fields[] {
  if (list === undefined || list === null) return [];
  if (Array.isArray(list) && list.every(isObject)) return list;
  throw new BadDataError('malformed', `${quote(name)} is not a list of objects`);
}

export const fieldsOf = (value: unknown): Fields => (isObject(value) ? value : {});

const isScalar = (value: unknown): value is string | number | bigint | boolean =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';

/** Standards write long and non-finite numbers as text. NaN for what is absent or not finite. */
export function numberIn(value: unknown): number {
  const number = isScalar(value) && value !== '' ? Number(value) : NaN;
  return Number.isFinite(number) ? number : NaN;
}

export const textIn = (value: unknown): string => (isScalar(value) ? String(value) : '');
