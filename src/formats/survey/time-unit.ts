/** The unit of a time that is a number, where its size alone would mislead, and doubts about any time. */
import { quote } from '../../base/errors.js';
import { isLocalName, statedUnit, zoneAbbreviationIn } from '../names.js';
import type { InputSettings } from '../settings.js';
import { looksLikeExcelDate, type TimeHint } from '../values/times.js';
import { zoneIn } from '../values/zone.js';
import { type Candidate, tellsDate } from './clock.js';
import { ENOUGH_STEPS, median, present, share, stepsOf } from './sampled.js';

interface Verdict {
  hint?: TimeHint;
  warning?: string;
}

/** In seconds. As parts of a day, none of these is a round number. */
const USUAL_INTERVALS = [1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600];
/** Microseconds since a boot pass through every size of seconds. Only these are recent years. */
const [RECENT_FROM, RECENT_TO] = [1.2e9, 2.2e9];

/** `before` links each row to the last of its machine and sensor. */
export function judgeClock(clock: Candidate, before: number[], settings: InputSettings): Verdict {
  const { column, found, times } = clock;
  const name = quote(column.name);
  if (column.type !== 'number' || found.timeParts) {
    const warning = doubtAboutZone(clock, settings);
    if (warning) return { warning };
  } else if (settings.timeUnit === 'auto') {
    const verdict = judgeNumbers(clock, before);
    if (verdict.hint ?? verdict.warning) return verdict;
  }
  const steps = stepsOf(times, before);
  if (steps.length >= 10 * ENOUGH_STEPS && steps.every((step) => step === 0)) {
    return {
      warning: `${name} does not move in the first ${steps.length + 1} rows; if it is not the time, pass --time`,
    };
  }
  const year = new Date(median(present(times))).getUTCFullYear();
  return year > 2100 ? { warning: `${name} is read as the year ${year}; check --time and --time-unit` } : {};
}

function doubtAboutZone({ column, date, found }: Candidate, { timeZone }: InputSettings): string | undefined {
  const name = quote(column.name);
  if (date && isLocalName(date.name) && zoneIn(column.name) === 'UTC') {
    return `${name} is joined to the local ${quote(date.name)}, which may be a day off; name a local time with --time`;
  }
  const isStated = timeZone !== 'UTC' || (zoneIn(column.name) ?? found.zone ?? found.zoneField) !== undefined;
  const zone = zoneAbbreviationIn([column.heading, date?.heading, ...Object.values(found.timeParts ?? {})].join(' '));
  if (isStated || !zone) return undefined;
  return `${name} is read as UTC, since ${zone} could be several zones; name it with --time-zone`;
}

function judgeNumbers(clock: Candidate, before: number[]): Verdict {
  const { name, unit, numbers } = clock.column;
  const middle = median(present(numbers));
  const steps = stepsOf(numbers, before).map(Math.abs).filter(Boolean);
  const step = median(steps);
  const stated = statedUnit(name) ?? statedUnit(unit);
  if (stated === 'd' && looksLikeExcelDate(middle)) return { hint: 'excel' };
  if (stated) return stated === 's' || middle > 1e11 ? {} : { hint: stated };
  if (steps.length < ENOUGH_STEPS) return {};

  const readAs = (what: string, other: string) =>
    `${quote(name)} is read as ${what}; if it is not, pass --time-unit ${other}`;
  if (looksLikeExcelDate(middle) && step < 1) {
    const isRound = Math.abs(step * 1000 - Math.round(step * 1000)) < 1e-4;
    const isUsual = USUAL_INTERVALS.some((seconds) => Math.abs((step * 86_400) / seconds - 1) < 0.01);
    if (isUsual && !isRound) return { hint: 'excel', warning: readAs("a spreadsheet's days", 's') };
    return { warning: "the times are read as seconds; if they are a spreadsheet's days, pass --time-unit excel" };
  }
  // Whoever logs once in many seconds does so by the clock.
  const isByTheClock = share(steps, (each) => each % 30 === 0) > 0.5;
  const isRecent = middle >= RECENT_FROM && middle < RECENT_TO;
  if (middle >= 1e11 || isByTheClock || step < 20) return {};
  const isSteady = share(steps, (each) => Math.abs(each / step - 1) < 0.1) > 0.8;
  const asSeconds = { warning: readAs(`seconds, which puts the rows ${step} s apart`, 'ms or us') };
  if (isRecent) return isSteady && step >= 2000 && (step + 15) % 300 > 30 ? asSeconds : {};
  if (middle >= 1e6 && step >= 500 && (isSteady || !tellsDate(clock))) {
    return { hint: 'us', warning: readAs(`microseconds since a start, ${step} apart`, 's or ms') };
  }
  return tellsDate(clock) ? {} : asSeconds;
}
