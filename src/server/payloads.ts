import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { messageOf } from '../errors.js';
import { ApiError, tooLarge } from './errors.js';

export const MAX_PAYLOADS = 100_000;

const BYTE_ORDER_MARK = Buffer.from('\uFEFF');
const [NEWLINE, SPACE, QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('\n "\\,[]{}');

export async function decompress(body: Buffer, encoding = 'identity', maxBytes: number): Promise<Buffer> {
  if (encoding === 'identity') return body;
  if (encoding !== 'gzip') throw new ApiError('unknown-encoding', 'Content-Encoding must be gzip, or left out.');
  try {
    return await promisify(gunzip)(body, { maxOutputLength: maxBytes });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(maxBytes);
    throw new ApiError('bad-request', `The body is not valid gzip: ${messageOf(error)}.`);
  }
}

/**
 * Cuts a body into messages, so that a bad one does not take the others with it. Each keeps its own bytes:
 * parsing and printing it again would round a long numeric key.
 */
export function splitPayloads(body: Buffer): Buffer[] {
  const payloads: Buffer[] = [];
  for (const piece of pieces(body.subarray(body.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0))) {
    if (piece.some(isInk) && payloads.push(piece) > MAX_PAYLOADS) {
      throw new ApiError('too-large', `The body holds over ${MAX_PAYLOADS} messages. Send fewer at once.`);
    }
  }
  return payloads;
}

function pieces(body: Buffer): Iterable<Buffer> {
  const first = body.find(isInk);
  if (first === undefined) {
    throw new ApiError('bad-request', 'The body is empty. Send a JSON object, an array of them, or JSON lines.');
  }
  const fault = jsonFault(body);
  if (fault === null) return first === OPEN_ARRAY ? elements(body) : [body];
  // Some lines of a broken array could pass for events, and the rest would be lost.
  const [firstLine] = lines(body.subarray(body.indexOf(first)));
  if (first === OPEN_ARRAY && jsonFault(firstLine) !== null) {
    throw new ApiError('bad-request', `The array is not valid JSON: ${fault}.`);
  }
  return lines(body);
}

const isInk = (byte: number) => byte > SPACE;

function jsonFault(text: Buffer): string | null {
  try {
    JSON.parse(text.toString());
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

function* lines(body: Buffer): Generator<Buffer> {
  for (let start = 0, end; start < body.length; start = end + 1) {
    end = body.indexOf(NEWLINE, start);
    if (end < 0) end = body.length;
    if (end > start) yield body.subarray(start, end);
  }
}

/** The elements of an array that is known to be valid JSON. */
function* elements(array: Buffer): Generator<Buffer> {
  let start = array.indexOf(OPEN_ARRAY) + 1;
  for (let at = start, depth = 0; depth >= 0; at++) {
    const byte = array[at];
    if (byte === QUOTE) at = closingQuote(array, at);
    else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    if (depth < 0 || (depth === 0 && byte === COMMA)) {
      yield array.subarray(start, at);
      start = at + 1;
    }
  }
}

function closingQuote(text: Buffer, opening: number): number {
  let at = opening + 1;
  while (text[at] !== QUOTE) at += text[at] === BACKSLASH ? 2 : 1;
  return at;
}
