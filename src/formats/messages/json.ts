import { messageOf } from '../../errors.js';
import { BadDataError } from '../event.js';
import { tooDeep } from '../layout.js';
import type { InputLimits } from '../settings.js';

/** Python, among others, writes these where JSON has no word. Strings are matched too, in order to pass over them. */
const NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\b(NaN|Infinity)\b/g;

/** Past any setting of `input.limits.depth`, with room for what is around an event and for what is excluded. */
export const DEEPEST = 1024;
const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

/** `JSON.parse` would spend seconds on millions of levels before anything could count them. */
function isBottomless(text: string): boolean {
  let depth = 0;
  for (let at = 0, inString = false; at < text.length && depth <= DEEPEST; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += Number(code === BACKSLASH);
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) depth++;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
  }
  return depth > DEEPEST;
}

export function parseJson(text: string, limits: InputLimits): unknown {
  if (text.length > 8 * DEEPEST && isBottomless(text)) throw tooDeep(limits);
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      return JSON.parse(text.replace(NOT_FINITE, (match, word) => (word ? 'null' : match)));
    } catch {
      throw new BadDataError('malformed', `not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
    }
  }
}

/** Whether the text is made of whole objects or arrays, one a line, as opposed to one value spread over lines. */
export const isJsonLines = (lines: readonly string[]): boolean =>
  lines.slice(0, 2).some((line) => /^(\{.*\}|\[.*\])\s*$/s.test(line)) && !/^\s*\[\s*$/.test(lines[0]);
