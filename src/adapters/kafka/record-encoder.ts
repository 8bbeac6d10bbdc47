// kafkajs takes longer to encode a result than the detector does to score it: it makes a buffer for every number.
import { Encoder, recordEncoder, type EncodedRecord, type OutgoingRecord } from './internals.js';

type Field = OutgoingRecord['key'];

const NULL_LENGTH = -1;
/** The attributes, the time since the batch's first record, and the number of headers: each a byte of zero. */
const ZERO_FIELDS = 3;

const encodeInFull = recordEncoder.exports;

/** Call before the first record is sent, which is when kafkajs looks its encoder up. */
export function encodeRecordsQuickly(): void {
  recordEncoder.exports = encodeRecord;
}

/**
 * A message for the hot path. kafkajs copies each one with two more fields, and V8 makes that copy several times as
 * fast if they are there already.
 */
export const plainMessage = (topic: string, key: string, value: string) => ({
  topic,
  key,
  value,
  offsetDelta: 0,
  timestampDelta: 0,
});

/** The same bytes as from kafkajs, which is left the records that have headers or a time of their own. */
export function encodeRecord(record: OutgoingRecord): EncodedRecord {
  const { offsetDelta, timestampDelta, key, value, headers } = record;
  if (headers || timestampDelta !== 0) return encodeInFull(record);
  const [keyLength, valueLength] = [lengthOf(key), lengthOf(value)];
  const body = ZERO_FIELDS + Encoder.sizeOfVarInt(offsetDelta) + fieldSize(keyLength) + fieldSize(valueLength);
  const bytes = Buffer.allocUnsafe(Encoder.sizeOfVarInt(body) + body);
  let at = writeVarint(bytes, 0, body);
  at = bytes.writeUInt16BE(0, at);
  at = writeVarint(bytes, at, offsetDelta);
  at = writeField(bytes, at, key, keyLength);
  at = writeField(bytes, at, value, valueLength);
  bytes[at] = 0;
  return { buf: bytes, buffer: bytes };
}

const lengthOf = (field: Field): number =>
  field === null || field === undefined ? NULL_LENGTH : Buffer.byteLength(field);

const fieldSize = (length: number): number => Encoder.sizeOfVarInt(length) + Math.max(0, length);

/** Like `writeField`, returns where it ended. */
function writeVarint(bytes: Buffer, at: number, value: number): number {
  let rest = Encoder.encodeZigZag(value) >>> 0;
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = (rest & 0x7f) | 0x80;
  bytes[at] = rest;
  return at + 1;
}

function writeField(bytes: Buffer, at: number, field: Field, length: number): number {
  const start = writeVarint(bytes, at, length);
  return start + (typeof field === 'string' ? bytes.write(field, start) : (field?.copy(bytes, start) ?? 0));
}
