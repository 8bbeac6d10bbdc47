import { MessageDecoder } from '../decoder.js';
import { BadDataError } from '../event.js';
import type { LayoutContext } from '../layout.js';
import { parseJson } from '../messages/json.js';
import { isLineProtocol, parseLine } from '../messages/line-protocol.js';
import { tableFormat } from '../tables/table-format.js';
import { type FileFormat, IN_FILE, type Splitter } from './format.js';
import { JsonSplitter } from './json-splitter.js';
import { LineSplitter } from './line-splitter.js';
import type { TextSource } from './text-source.js';

/** How much of a table is looked at to find its delimiter, its header and the types of its columns. */
const SAMPLE_LINES = 300;

const IGNORED = /^\s*(#|\/\/|$)/;
const WHOLE_OBJECT = /^\{.*\}\s*$/s;
const STARTS_JSON = /^\s*(\{\s*("|\}|$)|\[\s*(\{|\[|\]|$))/;

const meaningful = (lines: string[]): string[] => lines.filter((line) => !IGNORED.test(line));

/** Finds a file's format from its first lines. Its name plays no part. */
export async function recognise(text: TextSource, context: LayoutContext, isPipe: () => boolean): Promise<FileFormat> {
  const [firstLine = ''] = await text.firstLines(1);
  const { header } = context.settings;
  const wanted = WHOLE_OBJECT.test(firstLine) ? 1 : SAMPLE_LINES + (typeof header === 'number' ? header : 0);
  const lines = await text.firstLines(wanted, (some) => isPipe() && showsForm(some));
  if (firstLine.includes('\0')) {
    throw new BadDataError('malformed', 'it is not text: expected CSV, JSON or line protocol');
  }

  const start = meaningful(lines).slice(0, 2);
  const messages = (name: string, splitter: Splitter, parse: (text: string) => unknown): FileFormat => {
    const decoder = new MessageDecoder(context.settings, context);
    return {
      name,
      splitter,
      decode: (row) => (IGNORED.test(row.text) ? [] : decoder.decodeValue(parse(row.text), IN_FILE)),
    };
  };
  const isList = start[0]?.trimStart().startsWith('[') && STARTS_JSON.test(start[0]);
  if (!isList && start.some((line) => WHOLE_OBJECT.test(line)) && !/[[:]\s*$/.test(start[0])) {
    return messages('JSON lines', new LineSplitter(), parseJson);
  }
  if (STARTS_JSON.test(start[0] ?? '')) return messages('JSON', new JsonSplitter(), parseJson);
  if (start.some(isLineProtocol)) return messages('line protocol', new LineSplitter(), parseLine);
  return tableFormat(lines, context);
}

/** Two lines with digits are past any header. */
function showsForm(lines: string[]): boolean {
  const last = meaningful(lines).slice(-2);
  return last.length === 2 && last.every((line) => /\b\d/.test(line));
}
