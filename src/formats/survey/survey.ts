/** Looks at the values in a file's first rows, for what a person would see at a glance and the names do not say. */
import type { LayoutContext } from '../layout.js';
import { isKeyName, isTimeName } from '../names.js';
import { assignRoles, type Surveyed, type Roles } from '../roles.js';
import type { InputSettings } from '../settings.js';
import { bookkeepingIn } from './bookkeeping.js';
import { chooseClock, readClock } from './clock.js';
import { findMessageKind } from './kinds.js';
import { isFixedBy, isOfNames, partRows, type Table } from './parting.js';
import { type Column, count, ENOUGH_STEPS, predecessors, share, stepsOf } from './sampled.js';
import { judgeClock } from './time-unit.js';

export interface Survey {
  found: Surveyed;
  warnings: string[];
  /** Columns that would part the rows if they changed further down, each with its only value so far. */
  constant: Map<string, string>;
  /** Rows come faster than the clock ticks, so equal rows at one time are not repeats. */
  hasCoarseClock?: boolean;
  /** All the readings of one sensor come before those of the next. */
  isGroupedBySensor?: boolean;
}

export interface SurveyContext extends LayoutContext {
  /** Features that the user has declared, and so wants whatever they look like. */
  declared?: readonly string[];
  /** Columns that the file's folders give it, as `device=a/` does. */
  partitions?: Record<string, string>;
  /** The day that a folder such as `day=2026-03-09/` gives to times of day. */
  day?: number;
}

interface Sample {
  /** What the format itself knows. */
  given: Surveyed;
  /** How many of the rows are the file's first. The rest are from further down, and only show how rows are parted. */
  rows: number;
  /** The rows may be messages of several kinds. */
  areMessages?: boolean;
}

const among = (columns: Column[], positions: number[]): Column[] => positions.flatMap((i) => columns[i] ?? []);

export function survey(all: Column[], context: SurveyContext, { given, rows, areMessages }: Sample): Survey {
  const { settings, label, declared = [] } = context;
  const found: Surveyed = { ...given, day: given.day ?? context.day };
  if (rows < 2 || all.length === 0) return { found, warnings: [], constant: new Map() };
  const columns = all.map((column) => column.first(rows));
  const roles = () => assignRoles(columns, settings, label, found);
  const at = (positions: number[]) => among(columns, positions);

  const { clock, spare } = chooseClock(columns, roles(), settings, found);
  Object.assign(found, clock?.found);
  const times = clock?.times;
  const inFile = predecessors([], rows);
  const bookkeeping = (orders: number[][]) => {
    const first = columns.find(({ name }) => !found.key?.includes(name));
    return new Map(
      at(roles().features).flatMap((column) => {
        const { name } = column;
        const kind = spare.includes(name) ? 'a second clock' : bookkeepingIn(column, column === first, orders, times);
        return kind && !declared.includes(name) ? [[name, kind] as const] : [];
      }),
    );
  };

  const named = roles();
  const counters = bookkeeping([inFile, predecessors(at([...named.key, named.sensor]), rows)]);
  const { parts, warning, constant } = findParts(all, named, {
    settings,
    areMessages,
    measured: among(all, named.features).filter(({ name }) => !counters.has(name)),
    times: clock && all[0].cells.length > rows ? readClock(all, found, settings).times : times,
  });
  Object.assign(found, parts);

  const parted = roles();
  const series = [...at([...parted.key, parted.sensor]), ...columns.filter(({ name }) => name === found.kind)];
  const inSeries = predecessors(series, rows);
  const leftOut = bookkeeping([inFile, inSeries]);
  if (settings.include.length === 0 && leftOut.size < parted.features.length) found.bookkeeping = leftOut;
  const verdict = clock && judgeClock(clock, inSeries, settings);
  found.timeHint = verdict?.hint ?? given.timeHint;

  const steps = times ? stepsOf(times, inSeries) : [];
  const isBackward = (before: number[]) => stepsOf(times ?? [], before).some((step) => step < 0);
  return {
    found,
    warnings: [warning ?? [], verdict?.warning ?? []].flat(),
    constant,
    hasCoarseClock: parted.sensor < 0 && steps.length >= ENOUGH_STEPS && share(steps, (step) => step === 0) > 0.6,
    isGroupedBySensor:
      parted.sensor >= 0 &&
      count(inSeries, (before) => before < 0) * 3 <= rows &&
      inSeries.every((before, row) => before < 0 || before === row - 1) &&
      isBackward(predecessors(at(parted.key), rows)),
  };
}

interface Known extends Pick<Table, 'measured' | 'times'> {
  settings: InputSettings;
  areMessages: boolean | undefined;
}

/** What parts the rows into machines, sensors or kinds of message, beyond what `named` says. */
function findParts(columns: Column[], named: Roles, { settings, areMessages, measured, times }: Known) {
  const { time, date, timeParts, zone, label, sensor, value } = named;
  const taken = [time, date, ...timeParts, zone, label, sensor, value, ...named.key];
  const free = columns.filter(({ name }, i) => !taken.includes(i) && !isTimeName(name) && !isKeyName(name));
  const namedKey = among(columns, named.key);
  const seeksKey = !settings.key && namedKey.length === 0;
  const mayBeLong = sensor < 0 && settings.layout !== 'wide';
  const kind = areMessages && mayBeLong ? findMessageKind(free, measured) : undefined;
  const { key, reading, warning } = partRows({
    free: free.filter((column) => column !== kind),
    measured,
    known: [...namedKey, ...among(columns, [sensor]), ...(kind ? [kind] : [])],
    times,
    rows: columns[0].cells.length,
    seeksKey,
    seeksSensor: mayBeLong && !kind && settings.include.length === 0,
  });

  const parts: Surveyed = {};
  if (key.length > 0) parts.key = key.map(({ name }) => name);
  if (reading) [parts.sensor, parts.value] = [reading.sensor.name, reading.value.name];
  // A type that each machine keeps is the machine's, and not the message's.
  if (kind && !isFixedBy([...namedKey, ...key], kind)) parts.kind = kind.name;
  const constant = seeksKey && !parts.key ? free.filter((one) => one.distinct === 1 && isOfNames(one, free)) : [];
  return { parts, warning, constant: new Map(constant.map(({ name, texts }) => [name, texts.find(Boolean)!])) };
}
