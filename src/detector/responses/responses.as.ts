/**
 * The relations that curve or lag. Each starts as a suggestion (see trials.as.ts), is taught for a while, and is then tried
 * on events that it has not seen. Only one that does far better than its rival, which is the linear relation or an
 * earlier response, comes to predict its sensor.
 */
import { usualLevels } from '../expectation/gaussian.as';
import { bounded } from '../kernel/lanes.as';
import { numbers, section, table } from '../kernel/layout.as';
import { Floats, Table } from '../kernel/tables.as';
import { absent, Examination, levels, symptoms, whole } from '../observation.as';
import { forgetAveragedMisfits } from '../ranks/ranks.as';
import { LEAP, MOST_LEARNED, OUTLYING, Per, Symptom } from '../terms';
import { historyLength, levelAgo } from './history.as';
import { Fit, Lag, LEAST_VARIANCE, Response, SETTLING, TERMS } from './response.as';

/** This bounds the cost, however many sensors there are. */
export const MOST_RESPONSES = 8;
/** The events that a response is taught before its trial. */
const TAUGHT_FIRST: f64 = 256;
/** And those before it may be ended. */
export const SHORTEST_TRIAL: f64 = 256;
/**
 * In variance: how many times better than the linear relation it must be to come into use, and to stay in use. A response has one driver,
 * so it must gain much to make up for the partners that the linear relation has.
 */
const TO_USE: f64 = 16;
const TO_STAY: f64 = 8;
/** And how many times better than what there is to be suggested, or to replace another. */
export const BETTER: f64 = 2;
export let responses = changetype<Table<Response>>(0);
let fits = changetype<Floats>(0);
let lags = changetype<Table<Lag>>(0);
let terms = changetype<Floats>(0);

export function bindResponses(): void {
  section('responses');
  responses = table<Response>('heads', Per.block, MOST_RESPONSES);
  fits = numbers<f32>('fits', Per.block, MOST_RESPONSES * Fit.NUMBERS);
}

export function bindLags(): void {
  section('lags');
  lags = table<Lag>('heads', Per.block, MOST_RESPONSES);
  terms = numbers<f32>('terms', Per.block, MOST_RESPONSES * TERMS);
}

/** Those that a sensor has a part in; with -1, all. */
export function forgetResponses(j: i32): void {
  for (let i = 0; i < MOST_RESPONSES; i++) if (j < 0 || responses[i].involves(j)) drop(responses[i]);
}

/** Moves the key's lags on to the event in hand. */
export function advanceLags(afterBreak: bool): void {
  for (let i = 0; i < MOST_RESPONSES; i++) {
    const response = responses[i];
    const driver = response.driver;
    if (response.serial === 0 || afterBreak || response.delay > historyLength()) lags[i].serial = 0;
    else if (absent[driver]) lags[i].inRange = false;
    else {
      const delayed = response.delay > 0 ? levelAgo(driver, response.delay) : levels[driver];
      response.advance(lags[i], termsOf(i), delayed);
    }
  }
}

/** Corrects an examination's linear predictions and misfits. */
export function applyResponses(examination: Examination): void {
  for (let i = 0; i < MOST_RESPONSES; i++) {
    const response = responses[i];
    if (response.serial === 0 || !response.inUse) continue;
    const j = response.target;
    const linearMisfit = examination.misfits[j];
    examination.linear[j] = examination.predicted[j];
    // The linear relation is known to be far off, so without the response nothing can be said.
    examination.misfits[j] = 0;
    if (canPredict(i, examination)) {
      const predicted = predictedBy(i, examination);
      const spread = Math.sqrt(fitOf(i).variance(termsOf(i))) / response.unitsInLevel;
      examination.predicted[j] = predicted as f32;
      if (!examination.isAside[j]) examination.misfits[j] = ((levels[j] - predicted) / spread) as f32;
    }
    if (!examination.isAside[j] && Math.abs(examination.misfits[j]) < OUTLYING)
      acquitDriver(response, examination, linearMisfit);
  }
}

/** A driver whose target follows it as it should is not at odds with that, however far a straight line says it is. */
function acquitDriver(response: Response, examination: Examination, linearMisfit: f32): void {
  const driver = response.driver;
  if (examination.isAside[driver] || rivalOf(driver) >= 0) return;
  const correlation = usualLevels.relations.misfitCorrelation(driver, response.target);
  const rest = examination.misfits[driver] - correlation * linearMisfit;
  examination.misfits[driver] = (rest / Math.sqrt(1 - correlation * correlation)) as f32;
}

/** @param weight Of this event in the fits of those in use, which may take only a sample. */
export function learnResponses(examination: Examination, weight: f64): void {
  for (let i = 0; i < MOST_RESPONSES; i++) {
    const response = responses[i];
    const share = response.inUse ? weight : 1;
    if (share === 0 || response.serial === 0 || examination.isAside[response.target]) continue;
    if (canPredict(i, examination)) teach(i, examination, share);
    // Beyond its knots it is no better than its rival, so that one with wider knots can replace it.
    else if (response.inUse && !lags[i].inRange) response.compare(response.rivalError, response.rivalError, share);
    // One that can seldom predict must not keep its place.
    else if (!response.inUse && ++response.idle > TAUGHT_FIRST + response.trial + SETTLING / response.rate)
      response.serial = 0;
  }
}

/** Refits, gives the verdicts that are due, and multiplies the weight of the past by `kept`. */
export function settleResponses(kept: f64): void {
  for (let i = 0; i < MOST_RESPONSES; i++) {
    const response = responses[i];
    if (response.serial === 0 || response.weight === 0) continue;
    fitOf(i).settle(response.weight, kept);
    response.weight *= kept;
    if (response.compared < SHORTEST_TRIAL) continue;
    const advantage = (response.rivalError + LEAST_VARIANCE) / (response.error + LEAST_VARIANCE);
    const wanted = rivalOf(response.target) < 0 ? TO_USE : BETTER;
    // A trial that is going badly makes way for the next suggestion.
    if (advantage < (response.inUse ? TO_STAY : response.compared < response.trial ? wanted / BETTER : wanted))
      drop(response);
    else if (!response.inUse && response.compared >= response.trial) putToUse(response);
  }
}

function teach(i: i32, examination: Examination, weight: f64): void {
  const response = responses[i];
  const fit = fitOf(i);
  const j = response.target;
  const level = bounded(levels[j], -MOST_LEARNED, MOST_LEARNED);
  const terms = response.allTerms(termsOf(i), examination.levels);
  const value = response.fromLevel(level);
  if (response.taught >= TAUGHT_FIRST) {
    const squared = (value - fit.predict(terms)) ** 2;
    const rival = response.inUse ? examination.linear[j] : examination.predicted[j];
    response.compare(squared, (value - response.fromLevel(bounded(rival, -MOST_LEARNED, MOST_LEARNED))) ** 2, weight);
    fit.learnError(terms, Math.min(squared, MOST_LEARNED * MOST_LEARNED * fit.variance(terms)));
  }
  fit.learn(terms, value, weight);
  response.weight += weight;
  if (++response.taught === TAUGHT_FIRST) fit.settle(response.weight, 1);
}

function putToUse(response: Response): void {
  const rival = rivalOf(response.target);
  response.inUse = true;
  if (rival < 0) return forgetAveragedMisfits(response.target);
  // From now on its own rival is the linear relation.
  response.rivalError = responses[rival].rivalError * (responses[rival].unit / response.unit) ** 2;
  responses[rival].serial = 0;
}

function drop(response: Response): void {
  if (response.serial > 0 && response.inUse) forgetAveragedMisfits(response.target);
  response.serial = 0;
}

function canPredict(i: i32, examination: Examination): bool {
  const response = responses[i];
  return (
    response.serial > 0 &&
    lags[i].serial === response.serial &&
    lags[i].isReady &&
    !isFaulty(response.driver, examination)
  );
}

/** A driver that is set aside only for a leap still reads true. */
function isFaulty(j: i32, examination: Examination): bool {
  if (!examination.isAside[j]) return false;
  return absent[j] !== 0 || symptoms[j] !== Symptom.none || Math.abs(whole.misfits[j]) > LEAP;
}

/** As a level. */
function predictedBy(i: i32, examination: Examination): f64 {
  return responses[i].toLevel(fitOf(i).predict(responses[i].allTerms(termsOf(i), examination.levels)));
}

/** The place of the response that predicts a sensor; -1 if none does. */
export function rivalOf(j: i32): i32 {
  for (let i = 0; i < MOST_RESPONSES; i++)
    if (responses[i].serial > 0 && responses[i].inUse && responses[i].target === j) return i;
  return -1;
}

export function fitOf(i: i32): Fit {
  return changetype<Fit>(fits.from(i * Fit.NUMBERS));
}

function termsOf(i: i32): Floats {
  return terms.from(i * TERMS);
}
