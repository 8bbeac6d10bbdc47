import { listed } from '../../errors.js';
import { BadDataError } from '../event.js';
import { type FileFormat, IN_FILE } from '../files/format.js';
import type { Row } from '../files/row.js';
import { LineSplitter } from '../files/line-splitter.js';
import { ShortRowError } from '../files/row-decoder.js';
import { Layout } from '../layout.js';
import { suggestsNote } from '../names.js';
import type { InputSettings } from '../settings.js';
import { Column, ROWS_SURVEYED } from '../survey/sampled.js';
import { survey } from '../survey/survey.js';
import { zoneIn } from '../values/zone.js';
import { type Described, describeColumns } from './columns.js';
import { findStart, type TableStart } from './header.js';
import { COMMENT, cut, isOpenIn, isValue, RULE, type Sample, takeSample } from './sample.js';

/** How much of a table is looked at to find its delimiter, its header and the types of its columns. */
const FORM_LINES = 300;
const LAST_LINES = 48;
/** So many rows that lack their last cells are the writer's habit, and not damage. */
const HABIT = { rows: 3, share: 0.05 };
const STEADY_ROWS = 50;
const TOTALS = /^((grand )?totals?|sum|average):?$/i;

/** CSV and its kin. The form is found from the first lines; every later row must then fit it. */
export const tableFile: FileFormat = async ({ text }, context) => {
  const { settings } = context;
  const skipped = typeof settings.header === 'number' ? settings.header : 0;
  const lines = await text.sample(ROWS_SURVEYED + skipped);
  if (lines[0]?.includes('\0')) return undefined;
  const sample = takeSample(lines.slice(0, (skipped || longPreamble(lines, settings)) + FORM_LINES), settings);
  const start = findStart(sample, settings.header);
  const names = start.header && namesFor(start.header.cells, sample);
  const width = names?.length ?? sample.width;

  const body = sample.rows.filter((row) => row.line >= start.line && !row.comment).map(({ cells }) => cells);
  const habitual = habitualWidth(body, width);
  const fields = describeColumns(
    names,
    byColumn(
      body.filter((cells) => cells.length >= habitual),
      width,
    ),
    sample,
    settings,
  );
  for (const field of fields.slice(habitual)) if (suggestsNote(field.name)) field.type = 'text';
  const least = Math.min(habitual, fields.findLastIndex(({ name }) => !suggestsNote(name)) + 1 || width);
  const reader = (startsWithName: boolean) => rowReader(sample, start, { width, least, startsWithName });

  const isText = fields[0]?.type === 'text';
  const columns = columnsToSurvey(lines, sample, start, fields, reader(isText));
  const surveyed = survey(columns, context, { zone: zoneAbove(lines.slice(0, start.line - 1)) });
  const layout = new Layout(
    fields,
    { ...context, found: surveyed.found },
    fields.map(({ reader }) => reader),
  );
  const { key, time, label, sensor, value } = layout.roles;
  const cellsOf = reader(isText || key.includes(0));
  const used = [...key, time, label, sensor, value];
  const absent = fields
    .slice(habitual)
    .map(({ name }) => name)
    .filter((name) => !suggestsNote(name));

  return {
    ...surveyed,
    name: describe(sample, start),
    warnings: [
      ...fields.flatMap(({ doubt }, i) => (doubt && !used.includes(i) ? [doubt] : [])),
      ...(absent.length > 0
        ? [`rows have fewer cells than there are columns, and are taken to lack ${listed(absent)}`]
        : []),
      ...surveyed.warnings,
    ],
    rows: text.rows(new LineSplitter(isOpenIn(sample.dialect), settings.limits.messageBytes)),
    decode(row) {
      const cells = cellsOf(row);
      if (row.flaw === 'cut' && cells && isCutNumber(cells[width - 1], columns[width - 1])) {
        throw new ShortRowError('bad-value', 'its last number lacks digits that all the others have');
      }
      return cells ? [layout.event(cells, IN_FILE)] : [];
    },
  };
};

const byColumn = (rows: string[][], width: number): string[][] =>
  Array.from({ length: width }, (_, i) => rows.map((cells) => cells[i] ?? ''));

/** The lines before a table that starts too far down to be judged from the top; otherwise 0. */
function longPreamble(lines: string[], settings: InputSettings): number {
  if (lines.length <= FORM_LINES) return 0;
  const { dialect, width, kindOf } = takeSample(lines.filter((line) => /\d/.test(line)).slice(-LAST_LINES), settings);
  const fits = (line: string) => !COMMENT.test(line) && (dialect.split(line)?.length ?? 0) >= width;
  if (lines.slice(FORM_LINES - LAST_LINES, FORM_LINES).filter(fits).length * 2 > LAST_LINES) return 0;
  return (
    cut(lines.join('\n'), dialect, kindOf).rows.find(
      (row) => row.line > FORM_LINES - LAST_LINES && !row.comment && row.cells.length >= width,
    )?.line ?? 0
  );
}

/** The fewest cells that the writer gives a row. Some leave out those that are empty at the end. */
function habitualWidth(rows: string[][], width: number): number {
  const lengths = rows.map(({ length }) => length);
  const isHabit = (length: number) =>
    lengths.filter((other) => other === length).length >= Math.max(HABIT.rows, HABIT.share * rows.length);
  return Math.min(width, ...[...new Set(lengths)].filter((length) => length * 2 >= width && isHabit(length)));
}

function columnsToSurvey(
  lines: string[],
  { dialect }: Sample,
  { units }: TableStart,
  fields: Described[],
  cellsOf: RowReader,
): Column[] {
  const rows = new LineSplitter(isOpenIn(dialect)).push(`${lines.join('\n')}\n`).flatMap((row) => {
    try {
      const cells = cellsOf(row);
      return cells ? [cells] : [];
    } catch {
      // It is reported in its turn.
      return [];
    }
  });
  return byColumn(rows, fields.length).map(
    (cells, i) => new Column(fields[i].name, fields[i].type, cells, fields[i].reader, units[0]?.cells[i]),
  );
}

/** A writer that always gives a column the same number of decimals would have given them to the last row too. */
function isCutNumber(cell: string, { texts }: Column): boolean {
  const decimals = (text: string) => /^-?\d+[.,]?(\d*)$/.exec(text.trim())?.[1].length ?? NaN;
  const [usual, ...others] = texts.slice(0, -1).filter(Boolean).map(decimals);
  return others.length >= STEADY_ROWS && others.every((count) => count === usual) && decimals(cell) < usual;
}

/** As in `Time zone: UTC+02:00`, among the lines above the table. */
const zoneAbove = (lines: string[]): string | undefined =>
  lines.map((line) => zoneIn(/^\W*(?:time ?zone|utc offset)\b[^\w+-]*(.*)/i.exec(line)?.[1] ?? '')).find(Boolean);

/** A header may end with a delimiter too many or too few, and R writes no name above its row names. */
function namesFor(header: string[], { rows, width, kindOf }: Sample): string[] {
  const names = header.slice(0, Math.max(width, header.findLastIndex(Boolean) + 1));
  const regular = rows.filter((row) => row.cells.length === width).map((row) => row.cells);
  if (names.length !== width - 1 || regular.every((cells) => cells[width - 1] === '')) return names;
  const isIndex = (cell: string, i: number) => kindOf(cell) !== 'number' || Number(cell) === Number(regular[0][0]) + i;
  const firsts = regular.map((cells) => cells[0]);
  return regular.length > 1 && new Set(firsts).size === firsts.length && firsts.every(isIndex) ? ['', ...names] : names;
}

/** Gives the cells of a row of data, and nothing for any other row. */
type RowReader = (row: Row) => string[] | undefined;

interface Shape {
  width: number;
  /** The fewest cells of a whole row. */
  least: number;
  startsWithName: boolean;
}

function rowReader(
  sample: Sample,
  { header, units, line }: TableStart,
  { width, least, startsWithName }: Shape,
): RowReader {
  const { dialect, kindOf, rows } = sample;
  const headings = [header ?? [], units].flat().map((row) => row.cells);
  // Files that were joined repeat their headings.
  const isHeading = (cells: string[]) => headings.some((names) => names.every((name, i) => name === cells[i]?.trim()));
  const totalsAreData = rows.filter(({ cells }) => TOTALS.test(cells[0])).length > 2;
  const isBlank = (cell: string) => cell.trim() === '';
  // Pump `#2` is not a comment.
  const isNamedLikeComment = (cells: string[] | null) =>
    startsWithName && cells?.length === width && !cells[0].includes(' ') && cells.slice(1).map(kindOf).some(isValue);

  return ({ line: rowLine, text }) => {
    if (rowLine < line) return undefined;
    const cells = dialect.split(text);
    if ((COMMENT.test(text) && !isNamedLikeComment(cells)) || RULE.test(text)) return undefined;
    if (!cells) throw new BadDataError('malformed', 'a quoted cell is never closed');
    if (cells.every(isBlank) || isHeading(cells)) return undefined;
    if (TOTALS.test(cells[0]) && !totalsAreData) {
      throw new BadDataError('not-an-event', 'the row looks like the totals of the table, not a reading');
    }
    if (cells.length === width || (cells.length > width && cells.slice(width).every(isBlank))) return cells;
    if (cells.length >= least && cells.length < width)
      return [...cells, ...new Array<string>(width - cells.length).fill('')];
    const advice = `if it is not parted by ${dialect.name}, pass --delimiter or --header`;
    const Refusal = cells.length < width ? ShortRowError : BadDataError;
    throw new Refusal('malformed', `expected ${width} cells, found ${cells.length}: ${advice}`);
  };
}

function describe({ dialect }: Sample, { header, units, line }: TableStart): string {
  const parts = [`table with ${dialect.name}`];
  if (!header) parts.push(`no header, data from line ${line}`);
  else if (header.line > 1) parts.push(`header on line ${header.line}`);
  return [...parts, ...units.map((row) => `units on line ${row.line}`)].join(', ');
}
