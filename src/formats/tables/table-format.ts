import { fileURLToPath } from 'node:url';
import { listed } from '../../base/errors.js';
import { type FileFormat, IN_FILE, type Input, type OpenFile } from '../files/format.js';
import { LineSplitter } from '../files/line-splitter.js';
import { ShortRowError } from '../files/row-decoder.js';
import { Layout, tooManyFeatures } from '../layout.js';
import type { InputSettings } from '../settings.js';
import { type Column, ROWS_SURVEYED } from '../survey/sampled.js';
import { survey, type SurveyContext } from '../survey/survey.js';
import { findStart, type TableStart } from './header.js';
import { readPreamble } from './preamble.js';
import { COMMENT, cut, isOpenIn, type Sample, takeSample } from './sample.js';
import { Table } from './table.js';

/** How much of a table is looked at to find its delimiter, its header and the types of its columns. */
const FORM_LINES = 300;
const LAST_LINES = 48;
const STEADY_ROWS = 50;
/** A wider table is refused before its columns are looked at, which would take long. */
const COLUMNS_PER_FEATURE = 4;
const GARMIN = /^"?#airframe_info\b/;
const GARMIN_SETTINGS = fileURLToPath(new URL('../../../config/garmin.yaml', import.meta.url));

export const tableFile: FileFormat = openTable;

/** CSV and its kin. The form is found from the first lines; every later row must then fit it. */
export async function openTable(
  { text, reread }: Omit<Input, 'bytes'>,
  context: SurveyContext,
): Promise<OpenFile | undefined> {
  const { settings } = context;
  const takesAll = settings.include.length + settings.exclude.length === 0;
  const skipped = typeof settings.header === 'number' ? settings.header : 0;
  const lines = await text.sample(ROWS_SURVEYED + skipped);
  if (lines[0]?.includes('\0')) return undefined;
  const sample = takeSample(lines.slice(0, (skipped || longPreamble(lines, settings)) + FORM_LINES), settings);
  if (takesAll && sample.width > COLUMNS_PER_FEATURE * settings.limits.features) throw tooManyFeatures(settings.limits);
  const start = findStart(sample, settings.header);
  const table = new Table(sample, start, context);
  const splitter = () => new LineSplitter(isOpenIn(sample.dialect), settings.limits.messageBytes);
  const preamble = readPreamble(lines.slice(0, start.line - 1), settings);

  const sampled = table.cellsIn(splitter().push(`${lines.join('\n')}\n`));
  const judge = (later: string[][]) => {
    const { fields, columns } = table.columnsOf([...sampled, ...later]);
    return { fields, columns, ...survey(columns, context, { given: preamble.found, rows: sampled.length }) };
  };
  const first = judge([]);
  const isLonger = !text.isAllSeen || lines.length >= ROWS_SURVEYED;
  const later = await table.laterCells(first, reread && isLonger ? () => reread(splitter()) : undefined);
  const { fields, columns, ...surveyed } = later.length > 0 ? judge(later) : first;

  const readers = fields.map(({ reader }) => reader);
  const layout = new Layout(fields, { ...context, found: surveyed.found }, readers);
  const { key, time, date, timeParts, label, tags, sensor, value } = layout.roles;
  const cellsOf = table.reader(key.includes(0));
  const used = [...key, time, ...timeParts, label, ...tags, sensor, value];
  const lacksDate = fields[time]?.type === 'clock' && date < 0 && surveyed.found.day === undefined;
  const isGarmin = GARMIN.test(lines[0] ?? '') && takesAll;
  const last = table.width - 1;

  return {
    ...surveyed,
    name: describe(sample, start),
    warnings: [
      fields.map(({ doubt }, i) => (used.includes(i) ? undefined : doubt)),
      table.absent.length > 0 &&
        `rows have fewer cells than there are columns, and are taken to lack ${listed(table.absent)}`,
      preamble.warnings,
      lacksDate && preamble.doubtAboutDay,
      surveyed.warnings,
      isGarmin &&
        `in a Garmin log, radios and navigation pass for sensors; --config ${GARMIN_SETTINGS} leaves them out`,
    ]
      .flat()
      .filter((warning) => typeof warning === 'string'),
    rows: text.rows(splitter()),
    decode(row) {
      const cells = cellsOf(row);
      if (row.flaw === 'cut' && cells && isCutNumber(cells[last], columns[last].first(sampled.length))) {
        throw new ShortRowError('bad-value', 'its last number lacks digits that all the others have');
      }
      return cells ? [layout.event(cells, IN_FILE)] : [];
    },
  };
}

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

/** A writer that always gives a column the same number of decimals would have given them to the last row too. */
function isCutNumber(cell: string, { texts }: Column): boolean {
  const decimals = (text: string) => /^-?\d+[.,]?(\d*)$/.exec(text.trim())?.[1].length ?? NaN;
  const [usual, ...others] = texts.slice(0, -1).filter(Boolean).map(decimals);
  return others.length >= STEADY_ROWS && others.every((count) => count === usual) && decimals(cell) < usual;
}

function describe({ dialect }: Sample, { header, units, line }: TableStart): string {
  const parts = [`table with ${dialect.name}`];
  if (!header) parts.push(`no header, data from line ${line}`);
  else if (header.line > 1) parts.push(`header on line ${header.line}`);
  return [...parts, ...units.map((row) => `units on line ${row.line}`)].join(', ');
}
