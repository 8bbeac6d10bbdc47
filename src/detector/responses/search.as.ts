/**
 * Looks through a key's history for the sensor that another follows along a curve, with a delay or through a lag.
 * So short a history cannot prove that. What it suggests is put on trial: see trials.as.ts.
 */
import { all, choose, flushed, lane, Lanes, max, min, ONE, total, ZERO } from '../kernel/lanes.as';
import { Floats, workspace } from '../kernel/tables.as';
import { HISTORY, recall } from './history.as';

/** In events. The rest of the history is what is fitted. */
const LONGEST_DELAY = 64;
const FITTED = HISTORY - LONGEST_DELAY;
/** A lag's rate is the share of the way that it goes in one event. These are tried first, and the best is then refined. */
const FIRST_RATES = f32x4(1, 0.25, 0.0625, 0.015625);
const SLOWEST_RATE = all(1 / 256);
const WIDER = f32x4(0.5, 0.7, 1.4, 2);
const NARROWER = f32x4(0.85, 0.93, 1.08, 1.18);
/** The driver must leave no more than this share of what the lag would without it. */
const MOST_LEFT = all(0.25);
/** Keeps the fit finite when a sensor stands still. */
const TINY = all(1e-3);
/** The terms of a fit are a constant, the driver, its square, and last the target. */
const TERMS = 4;
const TARGET = 3;

@unmanaged
export class Suggestion {
  driver: i32;
  delay: i32;
  rate: f64;
  /** The mean square that it leaves, in squared standard deviations; and what a straight line in the driver does. */
  error: f64;
  straightError: f64;
}

export const suggestion = changetype<Suggestion>(workspace<u8>(offsetof<Suggestion>() as i32));
const lagged = workspace<Lanes>(TERMS);
const products = workspace<Lanes>(TERMS * TERMS);
const target = workspace<f32>(HISTORY);
const driver = workspace<f32>(HISTORY);
const targetSteps = workspace<f32>(HISTORY);
const driverSteps = workspace<f32>(HISTORY);

export function beginSearch(j: i32): void {
  recallCentred(j, target, targetSteps);
  suggestion.error = Infinity;
}

/** Makes this sensor the suggestion, if it does better than the last. */
export function tryDriver(k: i32): void {
  recallCentred(k, driver, driverSteps);
  const before = suggestion.error;
  const delay = likeliestDelay();
  tryLags(0, FIRST_RATES);
  if (delay > 0) tryLags(delay, FIRST_RATES);
  if (suggestion.error < before) suggestion.driver = k;
}

/** Moves the suggestion's delay and rate to where it does best. */
export function refineSuggestion(): void {
  recallCentred(suggestion.driver, driver, driverSteps);
  tryLags(suggestion.delay, all(suggestion.rate) * WIDER);
  for (let stride = 4; stride > 0; stride >>= 1) {
    const delay = suggestion.delay;
    if (delay >= stride) tryLags(delay - stride, all(suggestion.rate) * NARROWER);
    if (delay + stride <= LONGEST_DELAY) tryLags(delay + stride, all(suggestion.rate) * NARROWER);
    tryLags(suggestion.delay, all(suggestion.rate) * NARROWER);
  }
  const x = driver.from(LONGEST_DELAY);
  const y = target.from(LONGEST_DELAY);
  const together = product(x, y);
  suggestion.straightError = (product(y, y) - (together * together) / (product(x, x) + 1e-6)) / FITTED;
}

/** Single precision would lose a small movement about a far level. */
function recallCentred(j: i32, series: Floats, steps: Floats): void {
  recall(j, series);
  let sum: f32 = 0;
  for (let i = LONGEST_DELAY; i < HISTORY; i++) sum += series[i];
  for (let i = 0; i < HISTORY; i++) series[i] -= sum / (FITTED as f32);
  for (let i = 0; i < HISTORY; i++) steps[i] = series[i] - series[i > 0 ? i - 1 : 0];
}

/** The delay at which the steps of the two agree best. Their levels would agree at many. */
function likeliestDelay(): i32 {
  let likeliest = 0;
  let most: f64 = 0;
  for (let delay = 0; delay <= LONGEST_DELAY; delay++) {
    const agreement = Math.abs(product(targetSteps.from(LONGEST_DELAY), driverSteps.from(LONGEST_DELAY - delay)));
    if (agreement <= most) continue;
    most = agreement;
    likeliest = delay;
  }
  return likeliest;
}

function product(a: Floats, b: Floats): f64 {
  let sum = ZERO;
  for (let q = 0; 4 * q < FITTED; q++) sum += a.quad(q) * b.quad(q);
  return total(sum);
}

function tryLags(delay: i32, wanted: Lanes): void {
  const rates = max(SLOWEST_RATE, min(ONE, wanted));
  const errors = errorsOf(delay, rates);
  for (let i = 0; i < 4; i++) {
    if (!(lane(errors, i) < suggestion.error)) continue;
    suggestion.error = lane(errors, i);
    suggestion.rate = lane(rates, i);
    suggestion.delay = delay;
  }
}

/**
 * For four rates: the mean square that is left by the least-squares fit of the target to a parabola in the driver, seen
 * through that lag. The lag starts from the target's own level, since what came before is not known.
 */
function errorsOf(delay: i32, rates: Lanes): Lanes {
  let start = target.spread(LONGEST_DELAY - 1);
  for (let term = 0; term < TERMS; term++) lagged[term] = ZERO;
  for (let cell = 0; cell < TERMS * TERMS; cell++) products[cell] = ZERO;
  for (let i = LONGEST_DELAY; i < HISTORY; i++) {
    const input = driver.spread(i - delay);
    start = flushed(start - rates * start);
    lagged[0] = lagged[0] + rates * (ONE - lagged[0]);
    lagged[1] = flushed(lagged[1] + rates * (input - lagged[1]));
    lagged[2] = flushed(lagged[2] + rates * (input * input - lagged[2]));
    lagged[TARGET] = target.spread(i) - start;
    for (let a = 0; a < TERMS; a++)
      for (let b = a; b < TERMS; b++) products[a * TERMS + b] = products[a * TERMS + b] + lagged[a] * lagged[b];
  }
  let driverless = ZERO;
  // Gaussian elimination leaves in the target's own cell what the other terms do not explain.
  for (let term = 0; term < TARGET; term++) {
    const pivot = max(TINY, products[term * TERMS + term]);
    for (let a = term + 1; a < TERMS; a++)
      for (let b = a; b < TERMS; b++)
        products[a * TERMS + b] =
          products[a * TERMS + b] - (products[term * TERMS + a] * products[term * TERMS + b]) / pivot;
    if (term === 0) driverless = products[TARGET * TERMS + TARGET];
  }
  const left = max(ZERO, products[TARGET * TERMS + TARGET]);
  // A slow lag follows any trend, whatever its driver does.
  return choose(left < MOST_LEFT * driverless, left / all(FITTED), all(Infinity));
}
