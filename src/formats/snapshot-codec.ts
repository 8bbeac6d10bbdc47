/**
 * Stored state to bytes and back, exactly.
 *
 *   magic (4) | CRC-32 of all that follows (4) | version (2) | length of the JSON (4) | JSON | typed arrays
 *
 * Numbers are little-endian. What JSON cannot hold is a string that starts with `$`: `$NaN`, `$-0`, or
 * `$Float64Array:24` for the next 24 bytes after the JSON. A string that itself starts with `$` gets another.
 * Every later version must keep the first three fields, so that this one can tell new data from damaged data.
 *
 * MessagePack's library loses -0 and refuses a field named `__proto__`, and what `node:v8` writes may be unreadable to
 * an older Node, which would forbid a rollback.
 */
import { crc32 } from 'node:zlib';
import { messageOf, TailwatchError } from '../base/errors.js';

const VERSION = 1;
const PART_MAGIC = 'TWSP';
const SNAPSHOT_MAGIC = 'TWMD';
const [CHECKSUM_AT, VERSION_AT, LENGTH_AT, JSON_AT] = [4, 8, 10, 14];

const TYPED_ARRAYS = new Map<string, new (buffer: ArrayBuffer) => ArrayBufferView>(
  Object.entries({
    Float64Array,
    Float32Array,
    Int32Array,
    Uint32Array,
    Int16Array,
    Uint16Array,
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    BigInt64Array,
    BigUint64Array,
  }),
);

export class CorruptDataError extends TailwatchError {
  constructor(problem: string) {
    super('corrupt-data', `the stored data is corrupt: ${problem}`);
  }
}

export class NewerFormatError extends TailwatchError {
  constructor(version: number) {
    super('newer-format', `the data is in format ${version}, and this tailwatch reads up to ${VERSION}: upgrade it`);
  }
}

/** Gives room for so many bytes, which are all overwritten. */
type Allocate = (length: number) => Buffer;

/** Takes plain objects, arrays, strings, booleans, null, any double and typed arrays. */
export const encodePart = (value: unknown, allocate?: Allocate): Buffer => encode(PART_MAGIC, value, allocate);
export const decodePart = (bytes: Uint8Array): unknown => decode(PART_MAGIC, bytes);

/** All the parts of a snapshot in one piece, as in a model file. */
export const encodeSnapshot = (parts: ReadonlyMap<string, unknown>): Buffer => encode(SNAPSHOT_MAGIC, [...parts]);
export const decodeSnapshot = (bytes: Uint8Array): Map<string, unknown> =>
  new Map(decode(SNAPSHOT_MAGIC, bytes) as [string, unknown][]);

function encode(magic: string, value: unknown, allocate: Allocate = (length) => Buffer.allocUnsafe(length)): Buffer {
  const arrays: Uint8Array[] = [];
  const json = JSON.stringify(toJson(value, arrays));
  const length = Buffer.byteLength(json);
  const bytes = allocate(arrays.reduce((total, array) => total + array.length, JSON_AT + length));
  let at = JSON_AT + bytes.write(json, JSON_AT);
  for (const array of arrays) {
    bytes.set(array, at);
    at += array.length;
  }
  bytes.write(magic, 'latin1');
  bytes.writeUInt16LE(VERSION, VERSION_AT);
  bytes.writeUInt32LE(length, LENGTH_AT);
  bytes.writeUInt32LE(crc32(bytes.subarray(VERSION_AT)), CHECKSUM_AT);
  return bytes;
}

/** Copies only the lists and objects in which something must be replaced. */
function toJson(value: unknown, arrays: Uint8Array[]): unknown {
  if (typeof value === 'number') return Object.is(value, -0) ? '$-0' : Number.isFinite(value) ? value : `$${value}`;
  if (typeof value === 'string') return value.startsWith('$') ? `$${value}` : value;
  if (typeof value === 'boolean' || value === null) return value;
  if (value === undefined) return '$undefined';
  if (Array.isArray(value)) {
    let items: unknown[] = value;
    for (let i = 0; i < value.length; i++) {
      const item = toJson(value[i], arrays);
      if (item !== value[i]) (items = items === value ? [...items] : items)[i] = item;
    }
    return items;
  }
  if (ArrayBuffer.isView(value)) return arrayTag(value, arrays);
  if (typeof value !== 'object' || Symbol.toStringTag in value || value instanceof Date) throw unstorable(value);
  let fields = value as Record<string, unknown>;
  for (const name in value) {
    const field = toJson(fields[name], arrays);
    // A spread defines every field, `__proto__` included, so that the assignment only replaces a value.
    if (field !== fields[name]) (fields = fields === value ? { ...fields } : fields)[name] = field;
  }
  return fields;
}

function arrayTag(array: ArrayBufferView, arrays: Uint8Array[]): string {
  const type = (array as Uint8Array)[Symbol.toStringTag];
  if (!TYPED_ARRAYS.has(type)) throw unstorable(array);
  arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  return `$${type}:${array.byteLength}`;
}

const unstorable = (value: unknown) => new TypeError(`${Object.prototype.toString.call(value)} cannot be stored`);

function decode(magic: string, data: Uint8Array): unknown {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (bytes.length < JSON_AT) throw new CorruptDataError('it is cut short');
  if (bytes.toString('latin1', 0, CHECKSUM_AT) !== magic) throw new CorruptDataError('it has the wrong signature');
  if (bytes.readUInt32LE(CHECKSUM_AT) !== crc32(bytes.subarray(VERSION_AT))) {
    throw new CorruptDataError('its checksum does not match');
  }
  if (bytes.readUInt16LE(VERSION_AT) > VERSION) throw new NewerFormatError(bytes.readUInt16LE(VERSION_AT));

  const jsonEnd = JSON_AT + bytes.readUInt32LE(LENGTH_AT);
  try {
    return fromJson(JSON.parse(bytes.toString('utf8', JSON_AT, jsonEnd)), { bytes, at: jsonEnd });
  } catch (error) {
    throw new CorruptDataError(messageOf(error));
  }
}

interface Cursor {
  bytes: Buffer;
  at: number;
}

/** Works in place, on what `JSON.parse` has just made. */
function fromJson(value: unknown, arrays: Cursor): unknown {
  if (typeof value === 'string') return value.startsWith('$') ? fromTag(value.slice(1), arrays) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) value[i] = fromJson(value[i], arrays);
    return value;
  }
  const fields = value as Record<string, unknown>;
  for (const name in fields) fields[name] = fromJson(fields[name], arrays);
  return fields;
}

function fromTag(tag: string, arrays: Cursor): unknown {
  if (tag.startsWith('$')) return tag;
  if (tag === 'undefined') return undefined;
  const [type, size] = tag.split(':');
  const TypedArray = TYPED_ARRAYS.get(type);
  if (!TypedArray) return Number(tag);
  const content = arrays.bytes.subarray(arrays.at, (arrays.at += Number(size)));
  if (content.length !== Number(size)) throw new RangeError('an array runs past the end');
  // A copy is aligned, and does not keep the whole message alive.
  return new TypedArray(new Uint8Array(content).buffer);
}
