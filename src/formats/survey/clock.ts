/** Which column is the time. The one that its name points to stands, unless the values speak against it. */
import { isLocalName, isTimeName, matches, statedUnit, suggestsClock } from '../names.js';
import type { Surveyed, Roles } from '../roles.js';
import { RowClock } from '../row-clock.js';
import type { InputSettings } from '../settings.js';
import { type DateOrder, dateOrderIn } from '../values/dates.js';
import { mapParts } from '../values/time-parts.js';
import { looksLikeEpoch, TimeReader } from '../values/times.js';
import { DAY, zoneIn } from '../values/zone.js';
import { unlessBad } from './look-ahead.js';
import { type Column, ENOUGH_STEPS, median, predecessors, present, share, spanOf, stepsOf } from './sampled.js';
import { findTimeParts } from './time-parts.js';

export interface Candidate {
  column: Column;
  /** The column of its date, if that is another. */
  date: Column | undefined;
  /** What makes it the time. */
  found: Surveyed;
  /** For each row; NaN where it has none. */
  times: number[];
}

/** An earlier time is more likely counted from a start than from 1970. */
const FIRST_CALENDAR_TIME = Date.UTC(1980, 0);
const OFFSET_CELL = /^(utc|gmt)?[+-]\d\d:\d\d$/i;

/** `spare` holds the parts of a time that is not the one chosen. */
export function chooseClock(
  columns: Column[],
  roles: Roles,
  settings: InputSettings,
  given: Surveyed,
): { clock: Candidate | undefined; spare: string[] } {
  const read = (column: Column, more: Surveyed = {}) =>
    readClock(columns, { ...given, ...surroundings(column, columns, roles), ...more }, settings);
  const time = columns[roles.time] as Column | undefined;
  if (settings.time !== undefined) return { clock: time && read(time), spare: [] };

  const taken = [roles.label, roles.sensor, roles.value, ...roles.key, ...roles.tags];
  const isExcluded = (name: string) => settings.exclude.some((pattern) => matches(pattern, name));
  const free = columns.filter(({ name }, i) => !taken.includes(i) && !isExcluded(name));
  const [local, utc] = localAndUtc(free);
  const named =
    local && (time === local || time === utc)
      ? read(local, {
          zoneField: surroundings(local, columns, roles).zoneField ?? columns[roles.zone]?.name ?? utc?.name,
        })
      : time && read(time);

  const parts = findTimeParts(free, named?.column);
  const inParts = Object.values(parts ?? {});
  const joined = parts && read(inParts[0], { timeParts: mapParts(parts, ({ name }) => name) });
  const whole = joined && keepsOrder(joined.times) ? joined : undefined;
  if (whole && named && inParts.includes(named.column)) return { clock: whole, spare: [] };

  const others = free.filter((column) => column !== time && column !== named?.column);
  const calendars = [
    ...others.filter((column) => couldTellDate(column, columns, roles)).map((column) => read(column)),
    ...(whole ? [whole] : []),
  ].filter((one) => tellsDate(one) && keepsOrder(one.times));
  // The outermost field is the message's own, and a field inside it some gateway's.
  const depth = ({ column }: Candidate) => (column.name.match(/\.\D/g) ?? []).length;
  const calendar = calendars.sort((a, b) => depth(a) - depth(b) || ticks(b.times) - ticks(a.times)).at(0);
  const elapsed = () => {
    const column = roles.features.length !== 1 && others.find((one) => isElapsed(one, one === columns[0]));
    return column ? read(column) : undefined;
  };
  const clock = named && !(calendar && outdoes(calendar, named)) ? named : (calendar ?? elapsed() ?? whole);
  return { clock, spare: whole && whole !== clock ? inParts.map(({ name }) => name) : [] };
}

/**
 * A date belongs to the time of day in its own zone. Where a log has the local date and both times, as Garmin's G3X
 * does, that date with the time in UTC would put an evening on the wrong day.
 */
function localAndUtc(columns: Column[]): [local?: Column, utc?: Column] {
  const hasZone = ({ name }: Column) => zoneIn(name) !== undefined;
  const dates = columns.filter(({ type }) => type === 'date');
  const clocks = columns.filter(({ type }) => type === 'clock');
  const utc = clocks.find(({ name }) => zoneIn(name) === 'UTC');
  const local = clocks.find((clock) => !hasZone(clock) && (isLocalName(clock.name) || /^time\b/i.test(clock.name)));
  if (!utc || !local || dates.length === 0 || dates.some(hasZone)) return [];
  const fromDate = (column: Column) => Math.abs(columns.indexOf(column) - columns.indexOf(dates[0]));
  return isLocalName(dates[0].name) || fromDate(local) < fromDate(utc) ? [local, utc] : [];
}

/** What the other columns, and the headings, say about a time in this one. */
function surroundings(column: Column, columns: Column[], roles: Roles): Surveyed {
  const dates = column.type === 'clock' ? columns.filter(({ type }) => type === 'date') : [];
  const inSameZone = dates.find(({ name }) => zoneIn(name) === zoneIn(column.name));
  const date = inSameZone ?? dates.at(0) ?? (column.type === 'clock' ? columns[roles.date] : undefined);
  const zone = zoneIn(column.unit) ?? (date && !isLocalName(column.name) ? zoneIn(date.heading) : undefined);
  const zoneField = columns.find(({ type, texts }) => type === 'text' && OFFSET_CELL.test(texts.find(Boolean) ?? ''));
  return { time: column.name, date: date?.name, zoneField: zoneField?.name, ...(zone && { zone }) };
}

/** The times that `found` gives the rows. */
export function readClock(columns: Column[], found: Surveyed, settings: InputSettings): Candidate {
  const at = (name: string | undefined) => columns.findIndex((column) => column.name === name);
  const roles = { time: at(found.time), date: at(found.date), zone: -1 };
  const [column, date] = [columns[roles.time], columns[roles.date] as Column | undefined];
  const used = [roles.time, roles.date, ...Object.values(found.timeParts ?? {}).map(at)].filter((i) => i >= 0);
  const readAs = (order?: DateOrder) => {
    const reader = new TimeReader(settings);
    reader.order ??= order;
    const clock = new RowClock(columns, roles, reader, found);
    const cells: unknown[] = [];
    const times = column.cells.map((_, row) => {
      for (const i of used) cells[i] = columns[i].cells[row];
      return unlessBad(() => clock.read(cells)) ?? NaN;
    });
    return { order, times, count: present(times).length };
  };
  const dates = date ?? column;
  if (dates.type === 'number' || !/^\d\d?\D/.test(dates.texts.find(Boolean) ?? '') || settings.dateOrder !== 'auto') {
    return { column, date, found, times: readAs().times };
  }
  // The heading counts unless the dates speak against it. Otherwise the likelier order will do to follow the rows.
  const stated = dateOrderIn(dates.heading);
  const [{ order, times }] = [...new Set([stated ?? 'dmy', 'dmy', 'mdy'] as const)]
    .map(readAs)
    .sort((a, b) => b.count - a.count || (stated ? 0 : spanOf(a.times) - spanOf(b.times)));
  return { column, date, found: { ...found, dateOrder: order === stated ? stated : undefined }, times };
}

function couldTellDate(column: Column, columns: Column[], { time }: Roles): boolean {
  if (column.type !== 'number') return column.type !== 'text' && column.type !== 'context';
  const isPlaced = suggestsClock(column.name) || isTimeName(column.name) || (time < 0 && column === columns[0]);
  return isPlaced && looksLikeEpoch(median(present(column.numbers)));
}

const ticks = (times: number[]): number => new Set(present(times)).size;

export function tellsDate({ column, found, times }: Candidate): boolean {
  if (found.timeParts?.year !== undefined) return true;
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
