/** Which column is the time. The one that its name points to stands, unless the values speak against it. */
import { isTimeName, matches, statedUnit, suggestsClock } from '../names.js';
import type { Findings, Roles } from '../roles.js';
import { RowClock } from '../row-clock.js';
import type { InputSettings } from '../settings.js';
import { looksLikeEpoch, TimeReader } from '../values/times.js';
import { DAY, zoneIn } from '../values/zone.js';
import { type Column, ENOUGH_STEPS, median, predecessors, present, share, spanOf, stepsOf } from './sampled.js';

export interface Candidate {
  column: Column;
  /** What makes it the time. */
  found: Findings;
  /** For each row; NaN where it has none. */
  times: number[];
}

/** An earlier time is more likely counted from a start than from 1970. */
const FIRST_CALENDAR_TIME = Date.UTC(1980, 0);
const TIME_PARTS = [
  /^(year|yr|yy|yyyy)$/i,
  /^(month|mon|mo|mm)$/i,
  /^(day|dy|dd)$/i,
  /^(hour|hr|hh)$/i,
  /^(minute|min|mn|mi|mm)(_2)?$/i,
  /^(second|sec|ss)$/i,
];
const OFFSET_CELL = /^(utc|gmt)?[+-]\d\d:\d\d$/i;

export function chooseClock(columns: Column[], roles: Roles, settings: InputSettings): Candidate | undefined {
  const read = (column: Column, more: Findings = {}) => candidate(columns, column, more, roles, settings);
  const named = roles.time < 0 ? undefined : read(columns[roles.time]);
  if (settings.time !== undefined) return named;

  const taken = [roles.time, roles.label, roles.sensor, roles.value, ...roles.key];
  const isExcluded = (name: string) => settings.exclude.some((pattern) => matches(pattern, name));
  const others = columns.filter(({ name }, i) => !taken.includes(i) && !isExcluded(name));
  const parts = timeParts(others);
  const calendars = [
    ...others.filter((column) => couldTellDate(column, columns, roles)).map((column) => read(column)),
    ...(parts.length > 0 ? [read(parts[0], { timeParts: parts.map(({ name }) => name) })] : []),
  ].filter((one) => tellsDate(one) && keepsOrder(one.times));
  // The outermost field is the message's own, and a field inside it some gateway's.
  const depth = ({ column }: Candidate) => (column.name.match(/\.\D/g) ?? []).length;
  const calendar = calendars.sort((a, b) => depth(a) - depth(b) || ticks(b.times) - ticks(a.times)).at(0);
  if (named) return calendar && outdoes(calendar, named) ? calendar : named;
  if (calendar || roles.features.length === 1) return calendar;
  const elapsed = others.find((column) => isElapsed(column, column === columns[0]));
  return elapsed && read(elapsed);
}

function candidate(
  columns: Column[],
  column: Column,
  more: Findings,
  roles: Roles,
  settings: InputSettings,
): Candidate {
  const zoneField = columns.find(({ type, texts }) => type === 'text' && OFFSET_CELL.test(texts.find(Boolean) ?? ''));
  const found = { time: column.name, zone: zoneIn(column.unit), zoneField: zoneField?.name, ...more };
  const timeParts = (found.timeParts ?? []).map((part) => columns.findIndex(({ name }) => name === part));
  const time = columns.indexOf(column);
  const date = columns.findIndex((other) => other !== column && other.type === 'date');
  const readAs = (dateOrder: InputSettings['dateOrder']) => {
    const parts = { time, date: date < 0 ? roles.date : date, timeParts, zone: -1 };
    const clock = new RowClock(columns, parts, new TimeReader({ ...settings, dateOrder }), found);
    const cells: unknown[] = [];
    return column.cells.map((_, row) => {
      for (const at of [time, parts.date, ...timeParts]) if (at >= 0) cells[at] = columns[at].cells[row];
      try {
        return clock.read(cells) ?? NaN;
      } catch {
        return NaN;
      }
    });
  };
  const dates = columns[column.type === 'clock' ? date : time] as Column | undefined;
  const isInDoubt = settings.dateOrder === 'auto' && /^\d\d?\D/.test(dates?.texts.find(Boolean) ?? '');
  if (!isInDoubt || column.type === 'number') return { column, found, times: readAs(settings.dateOrder) };
  // Only the order of the rows matters here, so the likelier order of day and month will do.
  const [times] = [readAs('dmy'), readAs('mdy')].sort(
    (a, b) => present(b).length - present(a).length || spanOf(a) - spanOf(b),
  );
  return { column, found, times };
}

/** Columns side by side for the year, the month, the day and perhaps more. */
function timeParts(columns: Column[]): Column[] {
  const start = columns.findIndex(({ name }) => TIME_PARTS[0].test(name));
  const fits = TIME_PARTS.map((part, i) => start >= 0 && part.test(columns[start + i]?.name ?? ''));
  const length = fits.includes(false) ? fits.indexOf(false) : fits.length;
  return length >= 3 ? columns.slice(start, start + length) : [];
}

function couldTellDate(column: Column, columns: Column[], { time }: Roles): boolean {
  if (column.type !== 'number') return column.type !== 'text' && column.type !== 'context';
  const isPlaced = suggestsClock(column.name) || isTimeName(column.name) || (time < 0 && column === columns[0]);
  return isPlaced && looksLikeEpoch(median(present(column.numbers)));
}

const ticks = (times: number[]): number => new Set(present(times)).size;

export function tellsDate({ column, times }: Candidate): boolean {
  const middle = median(present(times));
  return (
    column.type === 'instant' || column.type === 'date' || (middle >= FIRST_CALENDAR_TIME && middle < Date.UTC(2100, 0))
  );
}

/** It moves, and nearly always one way. */
function keepsOrder(times: number[]): boolean {
  const moves = stepsOf(present(times), predecessors([], times.length)).filter((step) => step !== 0);
  return present(times).length * 2 > times.length && Math.abs(share(moves, (step) => step > 0) - 0.5) >= 0.3;
}

function outdoes(calendar: Candidate, named: Candidate): boolean {
  if (ticks(named.times) < 2) return true;
  if (named.column.type !== 'number' && tellsDate(named)) return false;
  if (tellsDate(named)) {
    // A counter of microseconds passes through the size of today's seconds, but races through the years.
    const apart = Math.abs(median(present(named.times)) - median(present(calendar.times)));
    return apart > DAY && spanOf(named.times) > 100 * spanOf(calendar.times);
  }
  const steps = stepsOf(named.column.numbers, predecessors([], named.times.length));
  const countsRows = steps.every((step) => step === 1) && statedUnit(named.column.name) === undefined;
  return countsRows || !keepsOrder(named.times) || ticks(calendar.times) >= 0.9 * ticks(named.times);
}

/** A time since some start: it is named so and rises, or it is the evenly spaced axis that instruments write first. */
function isElapsed(column: Column, isFirst: boolean): boolean {
  const isNamed = suggestsClock(column.name);
  if (column.type !== 'number' || !(isNamed || isFirst)) return false;
  const steps = stepsOf(column.numbers, predecessors([], column.cells.length));
  if (steps.length < ENOUGH_STEPS) return false;
  if (isNamed) return share(steps, (step) => step > 0) >= (steps.length < 50 ? 1 : 0.98);
  const isAxis = /^x([\W_]|$)/i.test(column.name) && column.name.length > 1;
  return (
    (isAxis || column.numbers[0] === 0) &&
    (isAxis || !column.isWhole) &&
    steps.every((step) => step > 0 && Math.abs(step / steps[0] - 1) < 0.01)
  );
}
