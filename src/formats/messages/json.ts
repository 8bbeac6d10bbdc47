import { messageOf } from '../../errors.js';
import { BadDataError } from '../event.js';

/** Python, among others, writes these where JSON has no word. Strings are matched too, in order to pass over them. */
const NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\b(NaN|Infinity)\b/g;

export function parseJson(text: string): unknown {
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
