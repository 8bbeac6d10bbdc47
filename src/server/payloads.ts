import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { messageOf } from '../base/errors.js';
import { binaryFormatOf } from '../formats/messages/formats.js';
import { endsInString } from '../formats/messages/line-protocol.js';
import { opensPack } from '../formats/messages/senml.js';
import { ApiError, tooLarge } from './errors.js';

export const MAX_PAYLOADS = 100_000;

/** Enough for the first record of a SenML pack. */
const PACK_START = 2000;
/** A string of line protocol that is still open after this many lines was never closed. */
const LONGEST_STRING = 200;
const DEEPEST = 1024;
const NEVER_CLOSED = 'The array is not valid JSON: a bracket or a quote is never closed.';
const TOO_DEEP = `The body is nested more than ${DEEPEST} deep, which is past any input.limits.depth.`;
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
 * Cuts a body into messages, so that a bad one does not take the others with it. It follows brackets and does not
 * parse: each message keeps its own bytes, and meets the decoder's limits before any work is spent on it.
 */
export function splitPayloads(body: Buffer): Buffer[] {
  if (binaryFormatOf(body)) return [body];
  const start = skipSpace(body, body.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0);
  if (start === body.length) {
    throw new ApiError('bad-request', 'The body is empty. Send a JSON object, an array of them, or JSON lines.');
  }
  const payloads: Buffer[] = [];
  for (const piece of pieces(body.subarray(start))) {
    if (skipSpace(piece, 0) < piece.length && payloads.push(piece) > MAX_PAYLOADS) {
      throw new ApiError('too-large', `The body holds over ${MAX_PAYLOADS} messages. Send fewer at once.`);
    }
  }
  return payloads;
}

/** Objects and the elements of arrays while they are whole, and from there on lines. */
function* pieces(body: Buffer): Generator<Buffer> {
  let start = 0;
  let end: number | null;
  for (; (end = endOfBrackets(body, start)) !== null && end < Infinity; start = skipSpace(body, end)) {
    if (body[start] === OPEN_OBJECT || opensPack(body.toString('utf8', start, Math.min(end, start + PACK_START))))
      yield body.subarray(start, end);
    else yield* elements(body.subarray(start + 1, end - 1));
  }
  // Some lines of a broken array could pass for events, and the rest would be lost.
  if (start === 0 && body[0] === OPEN_ARRAY) {
    throw new ApiError('bad-request', end === null ? NEVER_CLOSED : TOO_DEEP);
  }
  yield* lines(body.subarray(start));
}

function* lines(text: Buffer): Generator<Buffer> {
  for (let start = 0, end; start < text.length; start = skipSpace(text, end)) {
    end = endOfPoint(text, start);
    yield text.subarray(start, end);
  }
}

function endOfLine(text: Buffer, start: number): number {
  const end = text.indexOf(NEWLINE, start);
  return end < 0 ? text.length : end;
}

/** The end of the line, or of a later one in which a string of line protocol is closed. */
function endOfPoint(text: Buffer, start: number): number {
  const first = endOfLine(text, start);
  const line = text.subarray(start, first);
  if (opens(line[0]) || !line.includes(QUOTE) || !endsInString(line.toString())) return first;
  for (let end = first, count = 0; end < text.length && count < LONGEST_STRING; count++) {
    const next = text.toString('utf8', end + 1, (end = endOfLine(text, end + 1)));
    if (!endsInString(next, next)) return end;
  }
  return first;
}

function* elements(list: Buffer): Generator<Buffer> {
  let start = 0;
  for (let at = 0; at <= list.length;) {
    if (at < list.length && list[at] !== COMMA) {
      at = (list[at] === QUOTE ? endOfString(list, at) : endOfBrackets(list, at)) ?? at + 1;
    } else {
      if (at > start) yield list.subarray(start, at);
      start = ++at;
    }
  }
}

const opens = (byte: number) => byte === OPEN_OBJECT || byte === OPEN_ARRAY;

/** The position after the object or array at `start`. Null if none is there or closes; Infinity if it is too deep. */
function endOfBrackets(text: Buffer, start: number): number | null {
  if (!opens(text[start])) return null;
  let depth = 0;
  for (let at: number | null = start; at !== null && at < text.length;) {
    const byte: number = text[at];
    at = byte === QUOTE ? endOfString(text, at) : at + 1;
    if (opens(byte) && ++depth > DEEPEST) return Infinity;
    if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth === 0) return at;
  }
  return null;
}

function endOfString(text: Buffer, start: number): number | null {
  for (let at = start + 1; at < text.length && text[at] !== NEWLINE; at += text[at] === BACKSLASH ? 2 : 1) {
    if (text[at] === QUOTE) return at + 1;
  }
  return null;
}

function skipSpace(text: Buffer, from: number): number {
  let at = from;
  while (text[at] <= SPACE) at++;
  return at;
}
