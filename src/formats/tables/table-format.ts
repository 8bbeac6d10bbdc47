import { BadDataError } from '../event.js';
import { type FileFormat, IN_FILE, type Row } from '../files/format.js';
import { LineSplitter } from '../files/line-splitter.js';
import { Layout, type LayoutContext } from '../layout.js';
import { describeColumns } from './columns.js';
import { findStart, type TableStart } from './header.js';
import { COMMENT, isOpenIn, isValue, RULE, type Sample, takeSample } from './sample.js';

const TOTALS = /^((grand )?totals?|sum|average):?$/i;

/** CSV and its kin. The form is found from the first `lines`; every later row must then fit it. */
export function tableFormat(lines: string[], context: LayoutContext): FileFormat {
  const sample = takeSample(lines, context.settings);
  const start = findStart(sample, context.settings.header);
  const names = start.header && namesFor(start.header.cells, sample);
  const width = names?.length ?? sample.width;
  const rows = sample.rows.filter((row) => row.line >= start.line && !row.comment && row.cells.length >= width);
  const data = Array.from({ length: width }, (_, i) => rows.map((row) => row.cells[i]));
  const columns = describeColumns(names, data, sample, context.settings);
  const readers = columns.map(({ reader }) => reader);
  const layout = new Layout(columns, context, readers);
  const startsWithName = columns[0]?.type === 'text' || layout.roles.key.includes(0);
  const cellsOf = rowReader(sample, start, width, startsWithName);
  const used = [...layout.roles.key, layout.roles.time, layout.roles.label, layout.roles.sensor, layout.roles.value];

  return {
    name: describe(sample, start),
    splitter: new LineSplitter(isOpenIn(sample.dialect)),
    warnings: columns.flatMap(({ doubt }, i) => (doubt && !used.includes(i) ? [doubt] : [])),
    decode(row) {
      const cells = cellsOf(row);
      return cells ? [layout.event(cells, IN_FILE)] : [];
    },
  };
}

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
function rowReader(sample: Sample, { header, units, line }: TableStart, width: number, startsWithName: boolean) {
  const { dialect, kindOf, rows } = sample;
  const headings = [header ?? [], units].flat().map((row) => row.cells);
  // Files that were joined repeat their headings.
  const isHeading = (cells: string[]) => headings.some((names) => names.every((name, i) => name === cells[i]?.trim()));
  const totalsAreData = rows.filter(({ cells }) => TOTALS.test(cells[0])).length > 2;
  const isBlank = (cell: string) => cell.trim() === '';
  // Pump `#2` is not a comment.
  const isNamedLikeComment = (cells: string[] | null) =>
    startsWithName && cells?.length === width && !cells[0].includes(' ') && cells.slice(1).map(kindOf).some(isValue);

  return ({ line: rowLine, text }: Row): string[] | undefined => {
    if (rowLine < line) return undefined;
    const cells = dialect.split(text);
    if ((COMMENT.test(text) && !isNamedLikeComment(cells)) || RULE.test(text)) return undefined;
    if (!cells) throw new BadDataError('malformed', 'a quoted cell is never closed');
    if (cells.every(isBlank) || isHeading(cells)) return undefined;
    if (TOTALS.test(cells[0]) && !totalsAreData) {
      throw new BadDataError('not-an-event', 'the row looks like the totals of the table, not a reading');
    }
    if (cells.length === width || (cells.length > width && cells.slice(width).every(isBlank))) return cells;
    const advice = `if it is not parted by ${dialect.name}, pass --delimiter or --header`;
    throw new BadDataError('malformed', `expected ${width} cells, found ${cells.length}: ${advice}`);
  };
}

function describe({ dialect }: Sample, { header, units, line }: TableStart): string {
  const parts = [`table with ${dialect.name}`];
  if (!header) parts.push(`no header, data from line ${line}`);
  else if (header.line > 1) parts.push(`header on line ${header.line}`);
  return [...parts, ...units.map((row) => `units on line ${row.line}`)].join(', ');
}
