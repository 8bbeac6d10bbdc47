// The way from an event's readings to its score, and back into what is learned. profile.ts is its face.
import {
  consultCalendar,
  forgetInCalendar,
  learnQuickRhythm,
  restartOwnCycle,
  turnCalendar,
} from './expectation/calendar.as';
import { bindBands, extendBands, forgetBand, hadFalseStart, leaveBands } from './expectation/false-start.as';
import { noteFirstMoves } from './expectation/flat.as';
import { persistence, usualLevels, usualSteps } from './expectation/gaussian.as';
import { bindModes, blankModes, forgetInModes, learnMode, settleModes } from './expectation/modes.as';
import { adoptNewPace } from './expectation/new-pace.as';
import { restartCourses } from './expectation/recent.as';
import { bindRhythm, blankRhythm, followRhythm, forgetBeats, rhythm, settleRhythm } from './expectation/rhythm.as';
import { standardise } from './expectation/standardise.as';
import { view } from './expectation/views.as';
import { signs } from './kernel/doubles.as';
import { bounded, isNumber, largest } from './kernel/lanes.as';
import { beginBlock, record, section } from './kernel/layout.as';
import { workspace } from './kernel/tables.as';
import {
  absent,
  begin,
  beginEvent,
  Examination,
  symptoms,
  symptomScores,
  quads,
  readings,
  hasSymptoms,
  resize,
  size,
  stepped,
  suspect,
  whole,
  withdraw,
} from './observation.as';
import { countViews } from './ranks/histograms.as';
import { bindRanks, blankRanks, forgetRanks, settleRanks } from './ranks/ranks.as';
import { followExcursions } from './ranks/excursions.as';
import { extendHistory } from './responses/history.as';
import { advanceLags, bindResponses, forgetResponses, learnResponses, settleResponses } from './responses/responses.as';
import { bindSearch, searchForResponse, searchSoon } from './responses/trials.as';
import {
  bindCalibration,
  blankCalibration,
  calibrated,
  learnCalibration,
  settleCalibration,
} from './score/calibration.as';
import { weigh } from './score/evidence.as';
import { bindNovelty, forgetNovelty, novelty, settleNovelty } from './score/novelty.as';
import { bindHabits, blankHabits, forgetHabits, habitsOf, noteHabits, settleHabits } from './sensors/habits.as';
import { blankHealth, previous, restartRuns } from './sensors/health.as';
import { bindDurations, checkSpells, forgetDurations, noteSpells, settleDurations } from './sensors/spells.as';
import { Continuity, Depth, Statistic, Symptom, View } from './terms';

const SHORTEST_BETWEEN_FITS: f64 = 16;
const LONGEST_BETWEEN_FITS: f64 = 256;
/** From this age on, the costly sums take in only one event in `SAMPLED`, with that weight. */
const MATURE: f64 = 2048;
const SAMPLED: f64 = 4;
/** From this age on, both that and refits are half as frequent. */
const OLD: f64 = 8192;
const YOUNG: f64 = 128;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

@unmanaged
class Head {
  learned: f64;
  settledAt: f64;
  /** The quarter of an hour of the first event that had a time. */
  firstQuarter: f64;
  /** From the settings: how many events it remembers, and a bit for each `View` and each `Symptom` that is on. */
  memory: f64;
  views: i32;
  symptoms: i32;
  /** Whether a history was declared, which is taken to have shown every state of the machine. */
  trained: bool;
  hasCalendar: bool;
}

let head = changetype<Head>(0);
const stepless = workspace<i32>();

export function bindProfileBlock(address: usize, sensors: i32): void {
  resize(sensors);
  beginBlock(address, sensors);
  section('profile');
  head = record<Head>('head');
  bindHabits();
  usualLevels.bind('levels');
  usualSteps.bind('steps');
  bindModes();
  bindRhythm();
  bindRanks();
  bindCalibration();
  bindNovelty();
  bindSearch();
  bindResponses();
  bindDurations();
  bindBands();
}

export function blankProfileBlock(sensors: i32): void {
  resize(sensors);
  head.firstQuarter = NaN;
  blankHabits();
  usualLevels.blank();
  usualSteps.blank();
  blankModes();
  blankRhythm();
  blankRanks();
  blankCalibration();
}

/** Takes in the sensors from `j` on, once the block has grown. */
export function admitSensors(j: i32): void {
  usualLevels.relations.admit(j);
  usualSteps.relations.admit(j);
}

/** Leaves a sensor as a new one is. The calendar must be bound too. */
export function forgetSensor(j: i32): void {
  // What an event in hand says of it was measured against what is now forgotten.
  withdraw(j);
  forgetHabits(j);
  usualLevels.forget(j);
  usualSteps.forget(j);
  forgetInModes(j);
  if (forgetBeats(j) && head.hasCalendar) restartOwnCycle();
  if (head.hasCalendar) forgetInCalendar(j);
  forgetRanks(j);
  forgetNovelty(j);
  forgetResponses(j);
  forgetDurations(j);
  forgetBand(j);
}

export function configure(memory: f64, views: i32, symptoms: i32, trained: bool, hasCalendar: bool): void {
  head.memory = memory;
  head.views = views;
  head.symptoms = symptoms;
  head.trained = trained;
  head.hasCalendar = hasCalendar;
}

export function hasCalendar(): bool {
  return head.hasCalendar;
}

/**
 * Examines the readings in hand with all their sensors. It changes the draft of the key's track, and nothing else.
 * @param quarter The quarter of an hour by the local clock. Like `time`, NaN if the event has none.
 * @param seconds Since the key's last event.
 */
export function look(
  time: f64,
  quarter: f64,
  seconds: f64,
  continuity: Continuity,
  shifted: bool,
  rehearsing: bool,
): void {
  const isBroken = continuity === Continuity.broken;
  const isOffPace = continuity === Continuity.otherPace;
  beginEvent();
  if (isBroken) blankHealth(size);
  if (isOffPace) restartRuns();
  if (isBroken || isOffPace) restartCourses();
  standardise(continuity === Continuity.steady, shifted, rehearsing);
  checkSpells(seconds, isBroken);
  if (head.hasCalendar) consultCalendar(quarter, rhythm.slotAt(time));
  advanceLags(isBroken || isOffPace);
  for (let j = nextSymptom(0); j < size; j = nextSymptom(j + 1))
    if (!suspect[j] || !((head.symptoms >> symptoms[j]) & 1)) symptoms[j] = Symptom.none;
  begin(whole);
  examine(whole);
}

/** Views and weighs the event in hand without the sensors that the examination has set aside. */
export function examine(examination: Examination): void {
  view(examination, ((head.views >> View.relation) & 1) > 0);
  weigh(examination, head.views);
}

/** -log10 of the chance that a normal event is as unusual as an examination finds this one. */
export function score(examination: Examination): f64 {
  let score = calibrated(examination, head.trained);
  for (let j = nextSymptom(0); j < size; j = nextSymptom(j + 1))
    if (examination.isAside[j] === absent[j]) score = Math.max(score, symptomScores[j]);
  return score;
}

/** The least that the event in hand should score, for how far the machine has come from its earlier levels. */
export function leastScore(): f64 {
  return (head.views >> View.level) & 1 ? novelty() : 0;
}

/** Whether no sensor of the event in hand has a symptom, or reaches this share of its limit. */
export function isWithinLimits(share: f64): bool {
  return whole.mostExceedance <= share && nextSymptom(0) === size;
}

/** Notes what shows in any event, however unusual: the sensors' habits, the machine's rhythm and the calendar. */
export function note(time: f64, quarter: f64, continuity: Continuity, learning: bool): void {
  extendHistory(continuity === Continuity.broken || continuity === Continuity.otherPace);
  if (learning) noteHabits(previous);
  if (learning) noteSpells(weightInSample(rhythm.events, head.learned < MATURE ? 1 : SAMPLED));
  if (learning) noteFirstMoves();
  if (learning && whole.statistics[Statistic.suddenInOne] > 1) leaveBands();
  if (learning && isNaN(head.firstQuarter)) head.firstQuarter = quarter;
  if (followRhythm(time) && head.hasCalendar) restartOwnCycle();
  if (head.hasCalendar) turnCalendar(quarter, rhythm.slotAt(time), learning);
}

/** Whether the profile has lived long enough for a cycle to show. */
export function needsCalendar(quarter: f64): bool {
  return rhythm.slots > 0 || Math.abs(quarter - head.firstQuarter) > 0;
}

/**
 * Learns the event in hand, but for the sensors that the examination has set aside.
 * @param hurry Whether it is something new, which should be put to use soon.
 * @returns Whether it has then put what was learned to use.
 */
export function learn(examination: Examination, hurry: bool, depth: Depth): bool {
  const thrift: f64 = head.learned < OLD ? 1 : 2;
  const weight = weightInSample(head.learned, head.learned < MATURE ? 1 : thrift * SAMPLED);
  for (let q = 0; q < quads; q++) stepless.setMask(q, examination.isAside.mask(q) | ~stepped.mask(q));
  usualLevels.learn(examination.levels, examination.isAside, weight);
  usualSteps.learn(examination.surprises, stepless, weight);
  if (head.hasCalendar) learnQuickRhythm(examination.isAside);
  learnResponses(examination, weight);
  searchForResponse(head.learned);
  if (weight > 0) learnMode(examination, weight);
  if (depth >= Depth.ranks) followExcursions(examination, weight > 0);
  if (depth >= Depth.ranks && weight > 0) countViews(examination, weight);
  if (depth >= Depth.calibration) learnCalibration(examination);
  const interval = bounded(hurry ? 0 : head.learned / 8, SHORTEST_BETWEEN_FITS, thrift * LONGEST_BETWEEN_FITS);
  if (++head.learned - head.settledAt < interval) return false;
  settle();
  return true;
}

/** Whether a sensor should be learned anew. A declared history vouches for all of its levels. */
export function startedFalsely(j: i32): bool {
  return !head.trained && hadFalseStart(j, head.learned);
}

/** Starts again with all that depends on how often the key is polled. @param ratio How many times as long its gaps now are. */
export function changePace(ratio: f64): void {
  adoptNewPace(ratio);
  searchSoon();
  blankCalibration();
  // So that it learns as eagerly as a young profile does.
  head.learned = head.settledAt = Math.min(head.learned, YOUNG);
}

/** Puts what was learned since the last time to use. */
export function settle(): void {
  const since = head.learned - head.settledAt;
  const memory = head.memory;
  if (since === 0) return;
  head.settledAt = head.learned;
  // A young profile forgets faster, since what it measured at first was measured against a worse fit.
  const kept = Math.exp(-since / Math.min(memory, head.learned));
  settleHabits(memory);
  extendBands();
  usualLevels.settle(memory, persistence());
  settleModes(kept);
  settleNovelty(head.learned, memory);
  usualSteps.settle(memory, 1);
  settleRhythm(kept);
  settleResponses(Math.exp(-since / memory));
  settleDurations(Math.exp(-since / memory));
  settleRanks(kept, Math.exp(-since / memory));
  settleCalibration(kept, head.trained);
}

/** Under 1 if every sensor of the event in hand is too new to be judged. */
export function progress(): f64 {
  let most: f64 = 0;
  for (let q = 0; q < quads && most < 1; q++)
    most = Math.max(most, largest(isNumber(signs(readings, q)) & habitsOf[q].progress));
  return most;
}

/** The golden ratio spreads a sample of one in `stride` evenly, and cannot fall into step with a cycle in the stream. */
function weightInSample(event: f64, stride: f64): f64 {
  const turn = event * GOLDEN_RATIO;
  return turn - Math.floor(turn) < 1 / stride ? stride : 0;
}

/** The first sensor from `j` on that has a symptom, or else `size`. */
function nextSymptom(j: i32): i32 {
  if (!hasSymptoms) return size;
  while (j < size && !symptoms[j]) j++;
  return j;
}
