import { messageOf } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import { tooDeep } from '../layout.js';
import type { InputLimits } from '../settings.js';
import { Budget, COST } from './budget.js';

/** Python, among others, writes these where JSON has no word. Strings are matched too, in order to pass over them. */
const NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\b(NaN|Infinity)\b/g;

/** A shorter text is parsed in no time, whatever it holds. */
const LONG_TEXT = 8192;
/** Room past `input.limits.depth` for what is around an event, and for what is excluded from it. */
const SPARE = { levels: 8, brackets: 1024 };
const NAME_HASHES = 2 ** 20;
const [QUOTE, BACKSLASH, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\:[]{}');

/** `JSON.parse` cannot be stopped, and would spend seconds on millions of brackets or of different names. */
function checkText(text: string, limits: InputLimits): void {
  const budget = new Budget(limits);
  const seen = new Uint8Array(Math.min(text.length, NAME_HASHES));
  let [depth, buried, hash] = [0, 0, 0];
  for (let at = 0, inString = false; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      inString = !inString;
      if (inString) hash = 0;
    } else if (inString) {
      hash = (Math.imul(hash, 131) + code) & 0x3fffffff;
      at += Number(code === BACKSLASH);
    } else if (code === COLON) {
      if (!seen[hash % seen.length]) budget.spend(COST.newName);
      seen[hash % seen.length] = 1;
    } else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      if (++depth > limits.depth + SPARE.levels && ++buried > SPARE.brackets) throw tooDeep(limits);
      budget.spend(COST.record);
    }
  }
}

/** Undefined if the text has no such word. */
function withNulls(text: string): string | undefined {
  if (!/NaN|Infinity/.test(text)) return undefined;
  const pieces: string[] = [];
  let start = 0;
  for (const match of text.matchAll(NOT_FINITE)) {
    if (!match[1]) continue;
    pieces.push(text.slice(start, match.index));
    start = match.index + match[0].length;
  }
  return [...pieces, text.slice(start)].join('null');
}

export function parseJson(text: string, limits: InputLimits): unknown {
  if (text.length > LONG_TEXT) checkText(text, limits);
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      return JSON.parse(withNulls(text) ?? '');
    } catch {
      throw new BadDataError('malformed', `not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
    }
  }
}

/** Whether the text is made of whole objects or arrays, one a line, as opposed to one value spread over lines. */
export const isJsonLines = (lines: readonly string[]): boolean =>
  lines.slice(0, 2).some((line) => /^(\{.*\}|\[.*\])\s*$/s.test(line)) && !/^\s*\[\s*$/.test(lines[0]);
