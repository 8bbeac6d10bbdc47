/** The ways in which Confluent's and Apicurio's serializers say which schema a payload has. */
import { uuidText } from '../../daemon/message-key.js';
import type { Headers, PayloadPlace } from '../../daemon/ports/source.js';
import type { TypeHint } from './values.js';

export interface SchemaId {
  /** `short` and `long` are those before a payload, of four and eight bytes. The others say what they are. */
  form: 'short' | 'long' | 'guid' | 'globalId' | 'contentId';
  value: string;
}

export interface Frame {
  id: SchemaId;
  body: Buffer;
  hint: TypeHint;
  inHeaders: boolean;
}

/** Confluent's first byte: a number follows, or a GUID. */
const [NUMBERED, BY_GUID] = [0, 1];
const END = { short: 5, long: 9, guid: 17 };
const FIRST_MESSAGE = Buffer.of(0);

/** Null for a payload that names no schema. */
export function frameOf(payload: Buffer, place?: PayloadPlace): Frame | null {
  const named = place?.headers && (confluentHeader(place.headers, place) ?? apicurioHeader(place.headers, place));
  if (named) return { ...named, body: payload, inHeaders: true };
  const prefix = prefixOf(payload);
  return prefix && { id: prefix.id, body: prefix.rest, hint: {}, inHeaders: false };
}

function prefixOf(bytes: Buffer): { id: SchemaId; rest: Buffer } | null {
  if (bytes.length < END.short || bytes[0] !== NUMBERED) return null;
  // No registry has given out 2^32 ids, so a long one begins where a short one would be 0.
  const form = bytes.readInt32BE(1) === 0 && bytes.length >= END.long ? 'long' : 'short';
  const number = bytes.readInt32BE(END[form] - 4);
  return number > 0 ? { id: { form, value: String(number) }, rest: bytes.subarray(END[form]) } : null;
}

type Named = Pick<Frame, 'id' | 'hint'> | null;

function confluentHeader(headers: Headers, { part }: PayloadPlace): Named {
  const bytes = lastValue(headers, `__${part}_schema_id`);
  const prefix = bytes && (guidOf(bytes) ?? prefixOf(bytes));
  return prefix ? { id: prefix.id, hint: { path: prefix.rest.length > 0 ? prefix.rest : FIRST_MESSAGE } } : null;
}

function guidOf(bytes: Buffer): ReturnType<typeof prefixOf> {
  if (bytes.length < END.guid || bytes[0] !== BY_GUID) return null;
  return { id: { form: 'guid', value: uuidText(bytes.subarray(1, END.guid)) }, rest: bytes.subarray(END.guid) };
}

function apicurioHeader(headers: Headers, { part }: PayloadPlace): Named {
  for (const form of ['globalId', 'contentId'] as const) {
    const bytes = lastValue(headers, `apicurio.${part}.${form}`);
    if (bytes?.length !== 8) continue;
    const name = lastValue(headers, `apicurio.protobuf.type${part === 'key' ? '.key' : ''}`)?.toString();
    return { id: { form, value: String(bytes.readBigInt64BE()) }, hint: name ? { name } : { path: FIRST_MESSAGE } };
  }
  return null;
}

function lastValue(headers: Headers, name: string): Buffer | null | undefined {
  const values = headers[name];
  return Array.isArray(values) ? values.at(-1) : values;
}
