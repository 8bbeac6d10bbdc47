import { isUtf8 } from 'node:buffer';
import { keyText } from '../formats/messages/connect.js';

export const KEY_FORMATS = ['auto', 'text', 'integer', 'uuid', 'bytes', 'schema'] as const;
export type KeyFormat = (typeof KEY_FORMATS)[number];

const BYTES = 'bytes:';

/** The name of a message's key. Different keys get different names: one that does not fit `format` is spelled in hex. */
export function keyName(key: Buffer, format: KeyFormat = 'auto'): string {
  return inFormat(key, format) ?? BYTES + key.toString('hex');
}

function inFormat(key: Buffer, format: KeyFormat): string | null {
  if (key.length === 0) return '';
  switch (format) {
    case 'bytes':
      return null;
    case 'integer':
      if (key.length === 8) return String(key.readBigInt64BE());
      return [1, 2, 4].includes(key.length) ? String(key.readIntBE(0, key.length)) : null;
    case 'uuid':
      return key.length === 16 ? uuidText(key) : null;
    default:
      return asText(key);
  }
}

function asText(key: Buffer): string | null {
  const text = key.toString();
  if (text.includes('\uFFFD') && !isUtf8(key)) return null;
  return text.startsWith(BYTES) && /^[\da-f]+$/.test(text.slice(BYTES.length)) ? null : text;
}

export const uuidText = (bytes: Buffer): string =>
  bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/** Of a key that was decoded by its schema. Undefined if that left a part of it out, as it does raw bytes. */
export const decodedKeyName = (key: unknown): string | null | undefined => (isComplete(key) ? keyText(key) : undefined);

const isComplete = (value: unknown): boolean =>
  typeof value === 'object' ? Object.values(value ?? {}).every(isComplete) : value !== undefined;
