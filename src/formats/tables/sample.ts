import { LineSplitter } from '../files/line-splitter.js';
import type { InputSettings } from '../settings.js';
import { isMissingWord, NumberReader } from '../values/numbers.js';
import { type TimeLook, timeLook } from '../values/times.js';
import { type Dialect, dialects } from './dialects.js';

export type CellKind = 'missing' | 'number' | 'text' | TimeLook;

export interface SampleRow {
  line: number;
  /** Trimmed, and without a comment's mark. */
  cells: string[];
  comment: boolean;
}

/** The first rows of a table, cut by the dialect that makes most sense of them. */
export interface Sample {
  dialect: Dialect;
  rows: SampleRow[];
  /** The usual number of cells in a row. */
  width: number;
  kindOf: (cell: string | undefined) => CellKind;
}

export const COMMENT = /^\s*"?(#(?!N\/A)|\/\/|%\s)[#\s]*/;
/** The line under the header of a table drawn in text. */
export const RULE = /^(?=[-=+:|\s]+$).*[-=]{3}/;
const EXCEL_DELIMITER = /^"?sep=(.)"?\s*$/i;
const ROWS_JUDGED = 16;

export const isValue = (kind: CellKind): boolean => kind !== 'missing' && kind !== 'text';
export const isOpenIn = (dialect: Dialect) => (text: string) => !COMMENT.test(text) && dialect.split(text) === null;

export function commonest<T>(items: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  // A tie goes to the later one, since titles come before data.
  return [...counts].sort((a, b) => a[1] - b[1]).at(-1)?.[0];
}

export function takeSample(lines: string[], settings: InputSettings): Sample {
  const declared = EXCEL_DELIMITER.exec(lines[0] ?? '')?.[1];
  const text = (declared ? ['', ...lines.slice(1)] : lines).join('\n');
  const kindOf = classifier(settings);
  const candidates = dialects(settings.delimiter === 'auto' ? (declared ?? 'auto') : settings.delimiter);
  const samples = candidates
    .map((dialect) => cut(text, dialect, kindOf))
    .filter(({ dialect, width }) => width > 1 || dialect === candidates.at(-1));
  const scores = samples.map(sense);
  return samples[scores.indexOf(Math.max(...scores))];
}

function classifier(settings: InputSettings): Sample['kindOf'] {
  const numbers = new NumberReader(settings);
  const sentinels = new Set(settings.missing.map((value) => String(value).toLowerCase()));
  return (cell = '') => {
    if (/^-?\d+(\.\d+)?$/.test(cell)) return 'number';
    if (isMissingWord(cell) || sentinels.has(cell.toLowerCase())) return 'missing';
    return numbers.isText(cell) ? (timeLook(cell) ?? 'text') : 'number';
  };
}

function cut(text: string, dialect: Dialect, kindOf: Sample['kindOf']): Sample {
  const rows = new LineSplitter(isOpenIn(dialect))
    .push(`${text}\n`)
    .filter((row) => !RULE.test(row.text))
    .map(({ line, text }) => ({
      line,
      cells: (dialect.split(text.replace(COMMENT, '')) ?? []).map((cell) => cell.trim()),
      comment: COMMENT.test(text),
    }))
    .filter(({ cells }) => cells.some(Boolean));
  const body = rows.filter((row) => !row.comment);
  // The later half, since a long title may outnumber the rows of a short table.
  const width = commonest(body.slice(body.length >> 1).map((row) => row.cells.length)) ?? 0;
  return { dialect, rows, width, kindOf };
}

/** High when rows have one width, cells are values, and no other delimiter is left inside them. */
function sense({ dialect, rows, width, kindOf }: Sample): number {
  const body = rows.filter((row) => !row.comment);
  const regular = body.filter((row) => row.cells.length === width);
  const cells = regular.slice(-ROWS_JUDGED).flatMap((row) => row.cells);
  const worth = (cell: string) => (kindOf(cell) !== 'text' ? 1 : /[,;\t|"]|\d +-?\d/.test(cell) ? 0.01 : 0.5);
  const meanWorth = cells.reduce((sum, cell) => sum + worth(cell), 0) / cells.length;
  return (regular.length / body.length) * meanWorth * (dialect.bySpaces ? 0.9 : 1) || 0;
}
