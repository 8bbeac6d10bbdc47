/** InfluxDB line protocol: `measurement[,tag=value...] field=value[,field=value...] [timestamp]`. */
import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import { type Budget, COST } from './budget.js';
import type { Metric } from './metrics.js';

const MEASUREMENT = /(?:\\.|[^\\, ])+/y;
const TAG = /,((?:\\.|[^\\,= ])+)=((?:\\.|[^\\, ])+)/y;
const FIELD_NAME = /((?:\\.|[^\\,= ])+)=/y;
const FIELD_VALUE = /"(?:\\.|[^\\"])*"|[^," \n]+/sy;
/** Quotes in a measurement or a tag are plain characters, so only fields are followed. */
const OPEN_STRING =
  /^\s*(?:\\.|[^\\ #])(?:\\.|[^\\ ])* +(?:(?:\\.|[^\\,= ])+=(?:"(?:\\.|[^\\"])*"|[^," ]+),)*(?:\\.|[^\\,= ])+="(?:\\.|[^\\"])*\\?$/s;
const SPACES = / +/y;
const COMMA = /,/y;
const END = /(?: +(-?\d+))?$/y;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$|^(-?\d+i|\d+u)$/;
const TRUE = /^(t|T|true|True|TRUE)$/;
const FALSE = /^(f|F|false|False|FALSE)$/;
/** The specification's limit on a string, times a few. It also keeps the patterns above within the stack. */
const LONGEST_LINE = 2 ** 20;

export const isCommentOrBlank = (line: string): boolean => /^\s*(#|$)/.test(line);

/** Telegraf leaves the line feeds in a string as they are, so a point may go on in the next line. */
export function endsInString(text: string, lastOfSeveral?: string): boolean {
  // The earlier lines are known to end in a string, and reading them again for each line would take too long.
  const line = lastOfSeveral === undefined ? text : `m f="${lastOfSeveral}`;
  return text.length <= LONGEST_LINE && line.includes('="') && OPEN_STRING.test(line);
}

class Scanner {
  private at = 0;

  constructor(private readonly line: string) {}

  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.line);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  expect(pattern: RegExp, what: string): RegExpExecArray {
    const match = this.take(pattern);
    if (match) return match;
    throw new BadDataError(
      'malformed',
      `neither a JSON object nor line protocol, which needs ${what} at character ${this.at + 1}`,
    );
  }
}

/** Text fields are checked and left out: they are never features. */
export function parseLine(line: string, budget?: Budget): Metric {
  if (line.length > LONGEST_LINE) throw new BadDataError('too-large', 'a line of line protocol is longer than 1 MiB');
  const scanner = new Scanner(line.trim());
  const name = scanner.expect(MEASUREMENT, 'a measurement')[0].replace(/\\([, ])/g, '$1');
  const tags: [string, string][] = [];
  for (let tag; (tag = scanner.take(TAG));) {
    budget?.spend(COST.value);
    tags.push([unescaped(tag[1]), unescaped(tag[2])]);
  }
  scanner.expect(SPACES, 'a space and fields');

  const fields: [string, number][] = [];
  do {
    budget?.spend(COST.value);
    const field = unescaped(scanner.expect(FIELD_NAME, 'field=value')[1]);
    const [value] = scanner.expect(FIELD_VALUE, 'a value');
    if (!value.startsWith('"')) fields.push([field, fieldValue(value)]);
  } while (scanner.take(COMMA));

  const [, timestamp] = scanner.expect(END, 'a timestamp or the end of the line');
  return {
    name,
    tags: Object.fromEntries(tags),
    fields: Object.fromEntries(fields),
    timestamp: timestamp && Number(timestamp),
  };
}

const unescaped = (text: string): string => (text.includes('\\') ? text.replace(/\\([,= ])/g, '$1') : text);

function fieldValue(text: string): number {
  if (NUMBER.test(text)) return parseFloat(text);
  if (TRUE.test(text) || FALSE.test(text)) return Number(TRUE.test(text));
  throw new BadDataError('malformed', `${quote(text)} is not a field value of line protocol`);
}

export function isLineProtocol(line: string): boolean {
  try {
    return Boolean(parseLine(line));
  } catch {
    return false;
  }
}
