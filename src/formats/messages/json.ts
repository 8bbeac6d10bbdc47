import { messageOf } from '../../errors.js';
import { BadDataError } from '../event.js';
import { tooDeep } from '../layout.js';
import type { InputLimits } from '../settings.js';

/** Python, among others, writes these where JSON has no word. Strings are matched too, in order to pass over them. */
const NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\b(NaN|Infinity)\b/g;

/** A shorter text is parsed in no time, whatever it holds. */
const LONG_TEXT = 8192;
/** Room past `input.limits.depth` for what is around an event, and for what is excluded from it. */
const SPARE = { levels: 8, brackets: 1024 };
const BYTES_PER_BRACKET = 8;
export const DEEPEST = 1024;
const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

/** `JSON.parse` would spend seconds on millions of brackets, before anything could hold them to the limits. */
function checkBrackets(text: string, limits: InputLimits): void {
  const most = limits.messageBytes / BYTES_PER_BRACKET;
  let [depth, opened, buried] = [0, 0, 0];
  for (let at = 0, inString = false; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += Number(code === BACKSLASH);
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      if (++depth > limits.depth + SPARE.levels && ++buried > SPARE.brackets) throw tooDeep(limits);
      if (++opened > most)
        throw new BadDataError('too-large', 'the message is little but brackets (input.limits.messageBytes)');
    }
  }
}

export function parseJson(text: string, limits: InputLimits): unknown {
  if (text.length > LONG_TEXT) checkBrackets(text, limits);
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
