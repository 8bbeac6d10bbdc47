import {
  abs,
  all,
  choose,
  clamp,
  everywhere,
  flushed,
  holds,
  lane,
  Lanes,
  Mask,
  max,
  min,
  ONE,
  within,
  withLane,
  ZERO,
} from '../kernel/lanes.as';
import { workspace } from '../kernel/tables.as';
import {
  Examination,
  holding,
  jumps,
  levels,
  quads,
  size,
  stepped,
  surprises,
  unseasonal,
  whole,
} from '../observation.as';
import { ranksOf } from '../ranks/ranks.as';
import { applyResponses } from '../responses/responses.as';
import { behaviourOf, habitsOf } from '../sensors/habits.as';
import { healthOf } from '../sensors/health.as';
import { LEAP, View } from '../terms';
import { usualLevels, usualSteps } from './gaussian.as';
import { inMode, likeliestMode, modes } from './modes.as';
import { averagesOf, lastMode, SLOW_RATE } from './recent.as';

/** The weight of one event in a drift and in the noise. */
const DRIFT_RATE = all(1 / 6);
const NOISE_RATE = all(1 / 16);
/** One event pulls on an average by at most this many tails, so that averages show what lasts. */
const MOST_PULL = all(6);
/** In tails: the most that one step counts for in the noise, and what a Gaussian one does on average. */
const MOST_NOISE = all(3);
const USUAL_NOISE = all(0.32);
/** Noise that is this many times the usual, or that much less, is not the same sensor's. */
const OTHER_NOISE = all(1.6);
/** That limit keeps a lone spike out. It rises this many times as fast as the noise, so that a roar is heard in full. */
const ROAR = all(4);
/** A sensor that seldom moves has little noise to average, so each move counts for this much more. */
const RARE_MOVE = all(4);
/** In standard deviations: what is usual in a mode excuses a reading, or an average, only beyond this. */
const ORDINARY_READING = all(1.5);
const ORDINARY_AVERAGE = all(0.5);

const unused = workspace<f32>();

/**
 * Fills in an examination's views of the sensors that it has not set aside. It changes nothing else.
 * @param related Whether sensors are judged by each other.
 */
export function view(examination: Examination, related: bool): void {
  predict(examination, related);
  const familiar = everywhere(modes[examination.mode].isFamiliar);
  // A lone sensor chooses its own mode, which so says nothing of it.
  const several = everywhere(size > 1);
  for (let q = 0; q < quads; q++) {
    const present = ~examination.isAside.mask(q);
    const views = examination.viewsOf(q);
    const averages = averagesOf[q];
    const usual = inMode(q, examination.mode);
    const misfit = examination.misfits.quad(q);
    const tail = ranksOf(q, View.relation).tail;

    // What a mode of the machine's own always does is no news, and a rough one, like a run-up, is given more room.
    const steadiness = ONE / usual.spread;
    const room = choose(familiar, min(ONE, steadiness), ONE);
    views[View.level] = present & excused(levels.quad(q), familiar & usual.level, ORDINARY_READING);
    views[View.relation] = present & (room * excused(misfit, familiar & usual.misfit, ORDINARY_READING));
    // A reading that stands through blanks is one piece of evidence, however long it stands.
    const fresh = ~(healthOf[q].blanks > ZERO);
    // A sensor that is held at a bound neither drifts, shakes nor misses its turn, however long it stays there.
    const free = ~behaviourOf[q].onBound | holding.mask(q);
    views[View.mode] =
      present &
      pulled(averages.mode, several & free & ((misfit - usual.misfit) * steadiness), fresh & DRIFT_RATE, tail);

    const lasting = free & (room * excused(misfit, familiar & usual.misfit, ORDINARY_AVERAGE));
    const drift = pulled(averages.drift, lasting, fresh & DRIFT_RATE, tail);
    const slowDrift = pulled(averages.slowDrift, lasting, fresh & SLOW_RATE, tail);
    examination.slowDrifts.setQuad(q, slowDrift);
    views[View.drift] = present & drift;
    // Mostly as far as the quicker average agrees, so that a fault that is over does not linger.
    views[View.slowDrift] = present & (slowDrift * min(max(all(0.25), drift / slowDrift), ONE));

    const change = present & stepped.mask(q) & examination.changes.quad(q);
    const movement = min(max(MOST_NOISE, ROAR * averages.noise), abs(change) / ranksOf(q, View.change).tail);
    const ofRareMoves = SLOW_RATE * (RARE_MOVE * min(ONE, movement) - averages.noise);
    const ofSteps = stepped.mask(q) & (NOISE_RATE * (movement - USUAL_NOISE - averages.noise));
    views[View.change] = change;
    views[View.noise] = present & free & flushed(averages.noise + choose(holding.mask(q), ofRareMoves, ofSteps));

    views[View.cycle] = present & free & flushed(unseasonal.quad(q));
    views[View.jump] = present & flushed(jumps.quad(q));
  }
}

/** Moves the key's averages on: by what is taught, or for the sensors that it has set aside, by the whole event. */
export function keepAverages(taught: Examination): void {
  lastMode[0] = taught.mode;
  for (let q = 0; q < quads; q++) {
    moveAverages(q, taught, ~taught.isAside.mask(q));
    if (taught !== whole) moveAverages(q, whole, ~whole.isAside.mask(q) & taught.isAside.mask(q));
  }
}

/** Moves on the excess noise of a sensor that is about to be excused, whose averages would otherwise stand still. */
export function keepNoise(j: i32): void {
  const averages = averagesOf[j >> 2];
  averages.noise = withLane(averages.noise, j, lane(max(ZERO, whole.viewsOf(j >> 2)[View.noise]), j));
}

/** Whether a sensor has lately moved by far more than it used to, or far less, as it would in another unit. */
export function hasOtherNoise(j: i32): bool {
  const noise = averagesOf[j >> 2].noise;
  const ratio = ONE + noise / USUAL_NOISE;
  const isOther = (max(ratio, ONE / abs(ratio)) > OTHER_NOISE) & (abs(noise) > ranksOf(j >> 2, View.noise).tail);
  return holds(isOther & ~habitsOf[j >> 2].holdsItsValue & (healthOf[j >> 2].repeats === ZERO), j);
}

function moveAverages(q: i32, examination: Examination, moved: Mask): void {
  const averages = averagesOf[q];
  const views = examination.viewsOf(q);
  // A leap may be a lone spike, which is no drift.
  const gradual = moved & (abs(surprises.quad(q)) <= all(LEAP));
  averages.drift = choose(gradual, views[View.drift], averages.drift);
  averages.slowDrift = choose(gradual, examination.slowDrifts.quad(q), averages.slowDrift);
  averages.mode = choose(gradual, views[View.mode], averages.mode);
  averages.noise = choose(moved, views[View.noise], averages.noise);
}

/** Predicts each sensor from the others, and finds the mode. */
function predict(examination: Examination, related: bool): void {
  usualLevels.relations.predict(
    levels,
    examination.levels,
    examination.isAside,
    examination.misfits,
    examination.predicted,
  );
  usualSteps.relations.predict(surprises, examination.surprises, examination.isAside, examination.changes, unused);
  applyResponses(examination);
  for (let q = 0; q < quads && !related; q++) {
    examination.misfits.setQuad(q, levels.quad(q));
    examination.changes.setQuad(q, surprises.quad(q));
    examination.predicted.setQuad(q, ZERO);
  }
  examination.mode = likeliestMode(examination.levels, lastMode[0]);
}

/** A value less what is usual, as far as both are beyond `ordinary` on the same side. */
function excused(value: Lanes, usual: Lanes, ordinary: Lanes): Lanes {
  const excuse = usual - within(usual, ordinary);
  return value - clamp(value - within(value, ordinary), min(ZERO, excuse), max(ZERO, excuse));
}

function pulled(average: Lanes, value: Lanes, rate: Lanes, tail: Lanes): Lanes {
  const pull = value - average;
  // Back to normal in one go, further than noise could take it: what was off is over.
  const over =
    (abs(average) > tail) & (abs(value) < max(tail, all(0.25) * abs(average))) & (abs(pull) > all(1.5) * tail);
  return ~over & flushed(average + rate * within(pull, MOST_PULL * tail));
}
