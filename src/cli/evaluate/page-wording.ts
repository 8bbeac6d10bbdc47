/** A backtest without labels as figures and tables, which the terminal and the report both show. */
import type { Incident } from '../../detector/messages.js';
import { counted } from '../../base/errors.js';
import { printable } from '../../wording/printable.js';
import type { Figure, TextTable } from '../../server/reports/types.js';
import { spokenDuration } from '../../wording/spoken-duration.js';
import { blameText, moment } from '../score/summary.js';
import { causeOf, type Changes, type Load, type Loads, WEEK } from './page-log.js';
import { count, NONE } from './wording.js';

const MOST_LINES = 20;
const NO_CLASS = '(none)';

const weekly = ({ pagesPerWeek }: Load): string =>
  pagesPerWeek === null ? NONE : pagesPerWeek.toLocaleString('en-US', { maximumSignificantDigits: 3 });
const watched = ({ watchedSeconds }: Load): string =>
  watchedSeconds === null ? NONE : spokenDuration(1000 * watchedSeconds);

/** `runs` has the loads under one configuration, or under the two that are compared. */
export function loadFigures(runs: Loads[], changes?: Changes): Figure[] {
  const [first] = runs;
  const figures = [
    { label: 'Pages a week', value: runs.map(weekly).join(' → '), hint: `over ${watched(first)}` },
    {
      label: 'Pages',
      value: runs.map(({ pages }) => count(pages)).join(' → '),
      hint: `on ${counted(first.keys.length, 'key')}`,
    },
  ];
  if (!changes) return figures;
  return [
    ...figures,
    { label: 'Would come', value: count(changes.come.length) },
    { label: 'Would go', value: count(changes.go.length) },
    { label: 'Would stay', value: count(changes.stay) },
  ];
}

export function loadNotes({ watchedSeconds }: Loads): string[] {
  if (watchedSeconds === null) return ['The events span no time, so pages are counted but have no rate.'];
  return 1000 * watchedSeconds < WEEK ? ['Less than a week was watched, so pages a week are extrapolated.'] : [];
}

export function loadTables(runs: Loads[], changes?: Changes): TextTable[] {
  /** A row for each name that any run has, with the runs' values side by side in each cell. */
  function tabulate<Part extends 'classes' | 'causes' | 'keys'>(
    title: string,
    part: Part,
    columns: Record<string, (row: Loads[Part][number]) => string>,
  ) {
    const [nameOf, ...cells] = Object.values(columns);
    const byName = runs.map((loads) => new Map(loads[part].map((row) => [nameOf(row), row])));
    const rows = [...new Set(byName.flatMap((run) => [...run.keys()]))].map((name) => [
      name,
      ...cells.map((cell) =>
        [...new Set(byName.map((run) => (run.has(name) ? cell(run.get(name)!) : '–')))].join(' → '),
      ),
    ]);
    return { title, columns: Object.keys(columns), rows };
  }
  const pages = { '#Pages': (row: { pages: number }) => count(row.pages) };
  const load = { ...pages, '#A week': weekly, '#Watched': watched };
  const className = { Class: (row: { class: string | null }) => row.class ?? NO_CLASS };
  const hasClasses = runs.some(({ classes }) => classes.length > 0);
  return [
    ...(changes ? [incidentTable('Would come', changes.come), incidentTable('Would go', changes.go)] : []),
    tabulate('By class', 'classes', { ...className, '#Keys': ({ keys }) => count(keys), ...load }),
    tabulate('By cause', 'causes', { Cause: causeOf, ...pages }),
    tabulate('By key', 'keys', { Key: ({ key }) => key, ...(hasClasses && className), ...load }),
  ].filter(({ rows }) => rows.length > 0);
}

const incidentTable = (title: string, incidents: Incident[]): TextTable => ({
  title,
  columns: ['Key', 'Start', 'Cause', 'Sensors', '#Events', '#Peak score'],
  rows: incidents.map((incident) => [
    incident.key,
    incident.openedAt === null ? incident.id : moment(incident.openedAt),
    causeOf(incident),
    blameText(incident.contributors),
    count(incident.events),
    incident.peakScore?.toFixed(1) ?? NONE,
  ]),
});

export function tableText({ title, columns, rows }: TextTable): string {
  const heading = columns.map((column) => column.replace('#', ''));
  const cells = [heading, ...rows.slice(0, MOST_LINES).map((row) => row.map(printable))];
  const widths = columns.map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  const pad = (cell: string, i: number) =>
    columns[i].startsWith('#') ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  const lines = cells.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
  if (rows.length > MOST_LINES) lines.push(`  and ${count(rows.length - MOST_LINES)} more: see --json or --report`);
  return `\n${title}\n${lines.join('\n')}\n`;
}
