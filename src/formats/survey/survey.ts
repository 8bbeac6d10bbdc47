/** Looks at the values in a file's first rows, for what a person would see at a glance and the names do not say. */
import type { LayoutContext } from '../layout.js';
import { isKeyName, isTimeName } from '../names.js';
import { assignRoles, type Findings } from '../roles.js';
import { bookkeepingIn } from './bookkeeping.js';
import { chooseClock } from './clock.js';
import { partRows } from './parting.js';
import { type Column, count, ENOUGH_STEPS, predecessors, share, stepsOf } from './sampled.js';
import { judgeClock } from './time-unit.js';

export interface Survey {
  found: Findings;
  warnings: string[];
  /** Rows come faster than the clock ticks, so equal rows at one time are not repeats. */
  hasCoarseClock?: boolean;
  /** All the readings of one sensor come before those of the next. */
  isGroupedBySensor?: boolean;
}

export interface SurveyContext extends LayoutContext {
  /** Features that the user has declared, and so wants whatever they look like. */
  declared?: readonly string[];
}

/** `given` is what the format itself knows. */
export function survey(columns: Column[], context: SurveyContext, given: Findings = {}): Survey {
  const { settings, label, declared = [] } = context;
  const rows = columns[0]?.cells.length ?? 0;
  if (rows < 2) return { found: given, warnings: [] };
  const found = { ...given };
  const roles = () => assignRoles(columns, settings, label, found);
  const at = (positions: number[]) => positions.flatMap((i) => columns[i] ?? []);

  const clock = chooseClock(columns, roles(), settings);
  Object.assign(found, clock?.found, { zone: clock?.found.zone ?? given.zone });
  const times = clock?.times;
  const inFile = predecessors([], rows);
  const bookkeeping = (orders: number[][]) =>
    new Map(
      at(roles().features).flatMap((column) => {
        const kind = bookkeepingIn(
          column,
          column === columns.find(({ name }) => !found.key?.includes(name)),
          orders,
          times,
        );
        return kind && !declared.includes(column.name) ? [[column.name, kind] as const] : [];
      }),
    );

  const named = roles();
  const taken = at([
    named.time,
    named.date,
    ...named.timeParts,
    named.zone,
    named.label,
    named.sensor,
    named.value,
    ...named.key,
  ]);
  const known = at([...named.key, named.sensor]);
  const counters = bookkeeping([inFile, predecessors(known, rows)]);
  const { key, reading, warning } = partRows({
    free: columns.filter((column) => !taken.includes(column) && !isTimeName(column.name) && !isKeyName(column.name)),
    measured: at(named.features).filter(({ name }) => !counters.has(name)),
    known,
    times,
    rows,
    seeksKey: !settings.key && at(named.key).length === 0,
    seeksSensor: named.sensor < 0 && settings.layout !== 'wide' && settings.include.length === 0,
  });
  if (key.length > 0) found.key = key.map(({ name }) => name);
  if (reading) [found.sensor, found.value] = [reading.sensor.name, reading.value.name];

  const parted = roles();
  const inSeries = predecessors(at([...parted.key, parted.sensor]), rows);
  const leftOut = bookkeeping([inFile, inSeries]);
  if (settings.include.length === 0 && leftOut.size < parted.features.length) found.bookkeeping = leftOut;
  const verdict = clock && judgeClock(clock, inSeries, settings);
  found.timeHint = verdict?.hint ?? given.timeHint;

  const steps = times ? stepsOf(times, inSeries) : [];
  const isBackward = (before: number[]) => stepsOf(times ?? [], before).some((step) => step < 0);
  return {
    found,
    warnings: [warning ?? [], verdict?.warning ?? []].flat(),
    hasCoarseClock: parted.sensor < 0 && steps.length >= ENOUGH_STEPS && share(steps, (step) => step === 0) > 0.6,
    isGroupedBySensor:
      parted.sensor >= 0 &&
      count(inSeries, (before) => before < 0) * 3 <= rows &&
      inSeries.every((before, row) => before < 0 || before === row - 1) &&
      isBackward(predecessors(at(parted.key), rows)),
  };
}
