/**
 * What each sensor does at this point of the day, the week or the machine's own rhythm, if anything in particular.
 * Its state is two blocks of its own: see calendar.ts.
 */
import { all, only } from '../kernel/lanes.as';
import { beginBlock, record, section, table } from '../kernel/layout.as';
import { Flags, Table, workspaceTable } from '../kernel/tables.as';
import { absent, levels, report, size, unseasonal, withheld } from '../observation.as';
import { CERTAIN, MOST_FEATURES, Symptom, Per, QUARTER_HOUR, QUARTERS_A_DAY } from '../terms';
import { Cycle, TURNS_REMEMBERED } from './cycle.as';
import { Forecast } from './forecast.as';
import { usualLevels, usualSteps } from './gaussian.as';
import { MOST_SLOTS, rhythm } from './rhythm.as';

const HOURS_A_DAY = 24;
const HOURS_A_WEEK = 168;
/** The day has the finest slots and the surest clock, so another cycle must have this many times less error. */
const CLEARLY_BETTER: f64 = 2;
const STILL_BETTER = 1.25;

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

  isFor(quarter: f64, ownSlot: f64): bool {
    return ownSlot === this.ownSlot && (isNaN(quarter) ? isNaN(this.quarter) : quarter === this.quarter);
  }
}

export const day = new Cycle(changetype<usize>('day'), QUARTERS_A_DAY);
/** For a job that keeps to its hour, but not to its minute. */
const hours = new Cycle(changetype<usize>('hours'), HOURS_A_DAY);
const week = new Cycle(changetype<usize>('week'), HOURS_A_WEEK);
const own = new Cycle(changetype<usize>('own'), MOST_SLOTS);
let page = changetype<Page>(0);
let keptForecasts = changetype<Table<Forecast>>(0);
const freshForecasts = workspaceTable<Forecast>(MOST_FEATURES);
/** Whichever of those are for the event in hand. */
let inHand = freshForecasts;

export function bindCalendarBlock(address: usize, sensors: i32): void {
  beginBlock(address, sensors);
  section('calendar');
  page = record<Page>('page');
  keptForecasts = table<Forecast>('forecasts', Per.sensor);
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

/** Fills in how unseasonal each level is, and marks the peaks that are due as absent. */
export function consultCalendar(quarter: f64, ownSlot: f64): void {
  const isKept = !page.outdated && page.isFor(quarter, ownSlot);
  inHand = isKept ? keptForecasts : freshForecasts;
  const following = isKept ? page.following : forecast(inHand, quarter, ownSlot);
  for (let j = 0; j < size && following > 0; j++) {
    const forecast = inHand[j];
    if (!forecast.exists || absent[j]) continue;
    const scale = usualLevels.scales[j];
    // No calendar can foretell noise, so a sensor that is mostly noise strays from it in health.
    const noise = scale > 0 ? usualSteps.scales[j] / scale / QUIET : 0;
    unseasonal[j] = (forecast.misfit(j, levels[j]) / Math.max(1, noise * noise * noise * noise)) as f32;
    if (forecast.excuses(j, levels[j])) absent[j] = 1;
    else if (!isNaN(forecast.overdue)) report(j >> 2, only(j), Symptom.overdue, all(CERTAIN));
  }
}

/** Turns to the slots of the event in hand. It is noted however unusual: a daily job is an anomaly until it has come back. */
export function turnCalendar(quarter: f64, ownSlot: f64, learning: bool): void {
  const hasTurned = !page.isFor(quarter, ownSlot);
  page.quarter = quarter;
  page.ownSlot = ownSlot;
  if (learning && isScheduled()) note(own, ownSlot, withheld);
  if (learning && !isNaN(quarter) && !day.isPast(quarter)) {
    if (quarter !== day.open) turnClock(quarter);
    day.note(withheld);
  }
  // Forecasts are worth keeping only for a slot that has more than one event.
  if (page.outdated && !hasTurned) page.following = forecast(keptForecasts, quarter, ownSlot);
  page.outdated = hasTurned;
}

/** A quick rhythm is taught only what is learned, so that a fault cannot become normal by striking like clockwork. */
export function learnQuickRhythm(isAside: Flags): void {
  if (rhythm.slots > 0 && !isScheduled()) note(own, page.ownSlot, isAside);
}

/** What the event in hand was expected to read; NaN if the sensor follows no cycle. */
export function expectedByCalendar(j: i32): f64 {
  return inHand[j].exists ? inHand[j].expected : NaN;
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

function turnClock(quarter: f64): void {
  passQuarter(hours, quarter);
  passQuarter(week, quarter);
  if (hourOf(quarter) !== hourOf(day.open)) weighWeek();
  day.turnTo(quarter);
  page.outdated = true;
  // The quarters and the hours wait for the same peaks, and only the first to miss one tells of it.
  for (let j = 0; j < size; j++) if (!isNaN(overdueToday(j))) day.of[j].kept = hours.of[j].kept = 0;
}

/** A cycle of hours is shown each quarter as it ends, and not each event. */
function passQuarter(cycle: Cycle, next: f64): void {
  if (cycle.open === hourOf(day.open)) cycle.absorb(day);
  if (cycle.open !== hourOf(next) && !cycle.isPast(hourOf(next))) cycle.turnTo(hourOf(next));
}

/** By Friday the day has forgotten the weekend. So once the week has led, it does while it is better over whole weeks. */
function weighWeek(): void {
  for (let j = 0; j < size; j++) {
    const weekly = week.of[j];
    if (weekly.compared === 0) continue;
    const rate = 1 / Math.min(weekly.compared, TURNS_REMEMBERED * HOURS_A_WEEK);
    weekly.dailyError += rate * (hours.of[j].lastError - weekly.dailyError);
    weekly.leads = isWeekly(j) && STILL_BETTER * week.error(j, 1) < weekly.dailyError;
  }
}

function overdueToday(j: i32): f64 {
  return isNaN(day.of[j].overdue) ? hours.of[j].overdue : day.of[j].overdue;
}

function isWeekly(j: i32): bool {
  return week.of[j].leads || CLEARLY_BETTER * week.error(j, 1) < dailyError(j);
}

function hourOf(quarter: f64): f64 {
  return Math.floor(quarter / 4);
}

/** Returns how many sensors follow a cycle. */
function forecast(forecasts: Table<Forecast>, quarter: f64, ownSlot: f64): i32 {
  let following = 0;
  for (let j = 0; j < size; j++) {
    const forecast = forecasts[j];
    const byClock = isNaN(quarter) ? Infinity : leastErrorByClock(j);
    forecast.exists = false;
    if (CLEARLY_BETTER * own.error(j, 1) < byClock) forecast.make(j, own, ownSlot, isScheduled(), rhythm.isDependable);
    else if (byClock < Infinity) forecastByClock(forecast, j, quarter);
    following += i32(forecast.exists);
  }
  return following;
}

function leastErrorByClock(j: i32): f64 {
  return Math.min(dailyError(j), CLEARLY_BETTER * week.error(j, 1));
}

function dailyError(j: i32): f64 {
  return Math.min(day.error(j, 1), CLEARLY_BETTER * hours.error(j, 1));
}

function forecastByClock(forecast: Forecast, j: i32, quarter: f64): void {
  const weekly = week.of[j];
  // Any period that nearly divides a week seems weekly for a while.
  if (isWeekly(j) && week.error(j, 1) < Infinity) forecast.make(j, week, hourOf(quarter), true, weekly.isPunctual);
  else if (keepsOnlyToItsHour(j)) forecast.make(j, hours, hourOf(quarter), true);
  else forecast.make(j, day, quarter, true);
  forecast.overdue = weekly.leads ? weekly.overdue : overdueToday(j);
}

/** The quarters forgive a peak only one slot of lateness. */
function keepsOnlyToItsHour(j: i32): bool {
  return CLEARLY_BETTER * hours.error(j, 1) < (day.of[j].lateness > 1 ? Infinity : day.error(j, 1));
}
