/**
 * Cuts rows into cells, by RFC 4180 and by looser custom. The tests hold it to the results of csv-parse, which is not
 * used itself because it takes five times as long on rows of numbers (`npm run bench -- readers`), and does not split at
 * runs of spaces.
 */
import type { InputSettings } from '../settings.js';

export interface Dialect {
  /** For the user. */
  name: string;
  /** Null when a quoted cell is still open at the end. */
  split(text: string): string[] | null;
  /** Spaces part words as well as cells, so they are the delimiter only when nothing else fits as well. */
  bySpaces: boolean;
}

const NAMES: Record<string, string> = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'pipes' };
const QUOTED = String.raw`"(?:[^"]|"")*"(?!\S)`;
const SPACED_TIME = String.raw`\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4} +\d\d?:\d\d\S*(?: [AaPp][Mm]\b)?(?: UTC\b)?`;

function delimited(delimiter: string): Dialect {
  return {
    name: NAMES[delimiter] ?? JSON.stringify(delimiter),
    split: (text) => (text.includes('"') ? splitQuoted(text, delimiter) : text.split(delimiter)),
    bySpaces: false,
  };
}

function splitQuoted(text: string, delimiter: string): string[] | null {
  const cells: string[] = [];
  for (let start = 0; start <= text.length;) {
    let open = start;
    while (text[open] === ' ') open++;
    const quoted = text[open] === '"';
    const close = quoted ? closingQuote(text, open) : start;
    if (close < 0) return null;
    const next = text.indexOf(delimiter, close);
    const end = next < 0 ? text.length : next;
    const wellQuoted = quoted && text.slice(close + 1, end).trim() === '';
    cells.push(wellQuoted ? text.slice(open + 1, close).replaceAll('""', '"') : text.slice(start, end));
    start = end + 1;
  }
  return cells;
}

function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

function spaced(cell: string): Dialect {
  const pattern = new RegExp(`${QUOTED}|${cell}`, 'g');
  const unquoted = (text: string) => (/^".*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text);
  return { name: 'spaces', split: (text) => text.match(pattern)?.map(unquoted) ?? [''], bySpaces: true };
}

/** Any space; any but the one inside a time; or only two and more, which lets names hold single spaces. */
const SPACED = [String.raw`\S+`, String.raw`${SPACED_TIME}|\S+`, String.raw`\S+(?: \S+)*`].map(spaced);
const ONE_COLUMN: Dialect = { ...delimited('\0'), name: 'one column' };

/** The dialects that a table could be in, the commonest first. */
export function dialects(delimiter: InputSettings['delimiter']): Dialect[] {
  if (delimiter === 'auto') return [...Object.keys(NAMES).map(delimited), ...SPACED, ONE_COLUMN];
  return delimiter === 'space' || delimiter === ' ' ? SPACED : [delimited(delimiter === 'tab' ? '\t' : delimiter)];
}
