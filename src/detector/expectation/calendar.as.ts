/**
 * What each sensor does at this point of the day, the week or the machine's own rhythm, if anything in particular.
 * Its state is two blocks of its own: see calendar.ts.
 */
import { all, only } from '../kernel/lanes.as';
import { beginBlock, record, section, table } from '../kernel/layout.as';
import { Flags, Table } from '../kernel/tables.as';
import { absent, levels, report, size, unseasonal, withheld } from '../observation.as';
import { CERTAIN, Finding, Per, QUARTER_HOUR, QUARTERS_A_DAY } from '../terms';
import { Cycle } from './cycle.as';
import { Forecast } from './forecast.as';
import { usualLevels, usualSteps } from './gaussian.as';
import { MOST_SLOTS, rhythm } from './rhythm.as';

const HOURS_A_DAY = 24;
const HOURS_A_WEEK = 168;
/** The day has the finest slots and the surest clock, so another cycle must have this many times less error. */
const CLEARLY_BETTER: f64 = 2;

/** Steps up to this share of a sensor's spread are too small to matter to a forecast. */
const QUIET = 0.6;

/** What the forecasts were made for. */
@unmanaged
class Page {
  /** The quarter of an hour by the local clock, or NaN; and the slot of the machine's rhythm. */
  quarter: f64;
  ownSlot: f64;
  /** How many sensors follow a cycle. */
  following: i32;
  outdated: bool;
}

export const day = new Cycle(changetype<usize>('day'), QUARTERS_A_DAY);
/** For a job that keeps to its hour, but not to its minute. */
const hours = new Cycle(changetype<usize>('hours'), HOURS_A_DAY);
const week = new Cycle(changetype<usize>('week'), HOURS_A_WEEK);
const own = new Cycle(changetype<usize>('own'), MOST_SLOTS);
let page = changetype<Page>(0);
let forecastOf = changetype<Table<Forecast>>(0);

export function bindCalendarBlock(address: usize, sensors: i32): void {
  beginBlock(address, sensors);
  section('calendar');
  page = record<Page>('page');
  forecastOf = table<Forecast>('forecasts', Per.sensor);
  day.bind();
  hours.bind();
  week.bind();
  own.bind();
}

export function bindSlotsBlock(address: usize, sensors: i32): void {
  beginBlock(address, sensors);
  day.bindSlots();
  hours.bindSlots();
  week.bindSlots();
  own.bindSlots();
}

export function blankCalendarBlock(sensors: i32): void {
  page.outdated = true;
  day.restart(QUARTERS_A_DAY, sensors);
  hours.restart(HOURS_A_DAY, sensors);
  week.restart(HOURS_A_WEEK, sensors);
  own.restart(0, sensors);
}

export function blankSlotsBlock(sensors: i32): void {
  day.blankSlots(sensors);
  hours.blankSlots(sensors);
  week.blankSlots(sensors);
  own.blankSlots(sensors);
}

export function forgetInCalendar(j: i32): void {
  day.forget(j);
  hours.forget(j);
  week.forget(j);
  own.forget(j);
  page.outdated = true;
}

/** It rises whenever a slot changes. */
export function slotsRevision(): f64 {
  return day.revision + hours.revision + week.revision + own.revision;
}

export function restartOwnCycle(): void {
  own.restart(rhythm.slots, size);
  own.blankSlots(size);
  page.outdated = true;
}

/** Fills in how unseasonal each level is, and marks the excursions that are due as absent. */
export function consultCalendar(quarter: f64, learning: bool): void {
  const timed = !isNaN(quarter);
  if (rhythm.slot !== page.ownSlot || (timed ? quarter !== page.quarter : !isNaN(page.quarter))) page.outdated = true;
  page.quarter = quarter;
  page.ownSlot = rhythm.slot;
  if (learning && isScheduled()) note(own, page.ownSlot, withheld);
  if (learning && timed && !day.isPast(quarter)) {
    if (quarter !== day.open) passQuarter(hours, quarter);
    if (quarter !== day.open) passQuarter(week, quarter);
    note(day, quarter, withheld);
  }
  if (page.outdated) forecast();
  for (let j = 0; j < size && page.following > 0; j++) {
    const forecast = forecastOf[j];
    if (!forecast.exists || absent[j]) continue;
    const scale = usualLevels.scales[j];
    // No calendar can foretell noise, so a sensor that is mostly noise strays from it in health.
    const noise = scale > 0 ? usualSteps.scales[j] / scale / QUIET : 0;
    unseasonal[j] = (forecast.misfit(j, levels[j]) / Math.max(1, noise * noise * noise * noise)) as f32;
    if (forecast.excuses(j, levels[j])) absent[j] = 1;
    else if (!isNaN(forecast.overdue)) report(j >> 2, only(j), Finding.overdue, all(CERTAIN));
  }
}

/** A quick rhythm is taught only what is learned, so that a fault cannot become normal by striking like clockwork. */
export function learnQuickRhythm(isAside: Flags): void {
  if (rhythm.slots > 0 && !isScheduled()) note(own, page.ownSlot, isAside);
}

/** What the event in hand was expected to read; NaN if the sensor follows no cycle. */
export function expectedByCalendar(j: i32): f64 {
  return forecastOf[j].exists ? forecastOf[j].expected : NaN;
}

/** Whether the machine's rhythm is slow enough to be that of a job on a timer. */
function isScheduled(): bool {
  return rhythm.period >= QUARTER_HOUR;
}

function note(cycle: Cycle, slot: f64, isAside: Flags): void {
  if (cycle.isPast(slot)) return;
  if (slot !== cycle.open) {
    cycle.turnTo(slot);
    page.outdated = true;
  }
  cycle.note(isAside);
}

/** A cycle of hours is shown each quarter as it ends, and not each event. */
function passQuarter(cycle: Cycle, next: f64): void {
  if (cycle.open === hourOf(day.open)) cycle.absorb(day);
  if (cycle.open !== hourOf(next) && !cycle.isPast(hourOf(next))) cycle.turnTo(hourOf(next));
}

function hourOf(quarter: f64): f64 {
  return Math.floor(quarter / 4);
}

function forecast(): void {
  const timed = !isNaN(page.quarter);
  page.outdated = false;
  page.following = 0;
  for (let j = 0; j < size; j++) {
    const forecast = forecastOf[j];
    const daily = timed ? day.error(j, 1) : Infinity;
    const hourly = timed ? CLEARLY_BETTER * hours.error(j, 1) : Infinity;
    const weekly = timed ? CLEARLY_BETTER * week.error(j, 1) : Infinity;
    if (CLEARLY_BETTER * own.error(j, 1) < Math.min(daily, Math.min(hourly, weekly)))
      forecast.make(j, own, page.ownSlot, isScheduled());
    else if (weekly < Math.min(daily, hourly)) forecast.make(j, week, hourOf(page.quarter), true);
    else if (hourly < daily) forecast.make(j, hours, hourOf(page.quarter), true);
    else if (daily < Infinity) forecast.make(j, day, page.quarter, true);
    else forecast.exists = false;
    page.following += i32(forecast.exists);
  }
}
