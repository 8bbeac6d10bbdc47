import { AVERAGED, VIEW, VIEWS, type Examination, type Observation } from '../observation.js';
import { clamp } from '../vectors.js';
import type { Expectation } from './expectation.js';
import { MOST_PULL, SLOW_RATE, type Tails, type Trace } from './trace.js';

/** The weight of one event in a drift and in the noise. */
const DRIFT_RATE = 1 / 8;
const NOISE_RATE = 1 / 16;
/** In tails: the most that one step counts for in the noise, and what a Gaussian one does on average. */
const MOST_NOISE = 2;
const USUAL_NOISE = 0.32;
/** A sensor that seldom moves has little noise to average, so each move counts for this much more. */
const RARE_MOVE = 4;
/** In standard deviations: what is usual in a mode excuses a reading, or an average, only beyond this. */
const ORDINARY_READING = 1.5;
const ORDINARY_AVERAGE = 0.5;

const { level: LEVEL, relation: RELATION, change: CHANGE, drift: DRIFT, slowDrift: SLOW_DRIFT } = VIEW;
const { mode: MODE, noise: NOISE, cycle: CYCLE, jump: JUMP } = VIEW;

let scratch = { changes: new Float64Array(0), unused: new Float64Array(0) };

/** Fills in an examination's views of the sensors that it has not set aside. It changes nothing else. */
export function view(
  expectation: Expectation,
  tails: Tails,
  trace: Trace,
  observation: Observation,
  examination: Examination,
): void {
  const { modes, habits } = expectation;
  const { size, isAside, misfits, views, averages } = examination;
  const changes = predict(expectation, observation, examination);
  const { mode } = examination;
  const familiar = modes.isFamiliar(mode);

  for (let j = 0, at = 0, to = 0; j < size; j++, at += VIEWS, to += AVERAGED) {
    if (isAside[j]) {
      views.fill(0, at, at + VIEWS);
      continue;
    }
    // What a mode of the machine's own always does is no news, and a rough one, like a run-up, is given more room.
    const spread = modes.spread(j, mode);
    const usual = modes.usualRelation(j, mode);
    const room = familiar && spread > 1 ? 1 / spread : 1;
    const lasting = room * excused(misfits[j], familiar ? usual : 0, ORDINARY_AVERAGE);
    views[at + LEVEL] = excused(observation.levels[j], familiar ? modes.usualLevel(j, mode) : 0, ORDINARY_READING);
    views[at + RELATION] = room * excused(misfits[j], familiar ? usual : 0, ORDINARY_READING);

    const tail = tails.tail(j, RELATION);
    const drift = pulled(trace.average(j, DRIFT), lasting, DRIFT_RATE, tail);
    const slowDrift = pulled(trace.average(j, SLOW_DRIFT), lasting, SLOW_RATE, tail);
    averages[to] = views[at + DRIFT] = drift;
    averages[to + 1] = slowDrift;
    // Mostly as far as the quicker average agrees, so that a fault that is over does not linger.
    views[at + SLOW_DRIFT] = slowDrift && slowDrift * clamp(drift / slowDrift, 0.25, 1);
    // A lone sensor chooses its own mode, which so says nothing of it.
    const inMode = size > 1 ? (misfits[j] - usual) / spread : 0;
    averages[to + 2] = views[at + MODE] = pulled(trace.average(j, MODE), inMode, DRIFT_RATE, tail);

    const stepped = !Number.isNaN(observation.steps[j]);
    views[at + CHANGE] = stepped ? changes[j] : 0;
    const movement = Math.min(MOST_NOISE, Math.abs(views[at + CHANGE]) / tails.tail(j, CHANGE));
    let noise = trace.average(j, NOISE);
    if (habits.holdsItsValue(j)) noise += SLOW_RATE * (RARE_MOVE * Math.min(1, movement) - noise);
    else if (stepped) noise += NOISE_RATE * (movement - USUAL_NOISE - noise);
    averages[to + 3] = views[at + NOISE] = noise;

    views[at + CYCLE] = observation.unseasonal[j] || 0;
    views[at + JUMP] = observation.jumps[j];
  }
}

/** Predicts each sensor from the others and finds the mode. Returns how far each step is from its prediction. */
function predict({ levels, steps, modes, related }: Expectation, observation: Observation, examination: Examination) {
  const { size, aside, misfits, predicted } = examination;
  if (scratch.unused.length < size) scratch = { changes: new Float64Array(size), unused: new Float64Array(size) };
  const { changes, unused } = scratch;
  examination.levels.set(observation.levels);
  examination.surprises.set(observation.surprises);
  levels.predict(examination.levels, aside, misfits, predicted);
  steps.predict(examination.surprises, aside, changes, unused);
  if (!related) {
    misfits.set(observation.levels);
    changes.set(observation.surprises);
    predicted.fill(0);
  }
  modes.recognise(examination);
  return changes;
}

/** A value less what is usual, as far as both are beyond `ordinary` on the same side. */
function excused(value: number, usual: number, ordinary: number): number {
  if (usual > ordinary) return value - clamp(value - ordinary, 0, usual - ordinary);
  return usual < -ordinary ? value - clamp(value + ordinary, usual + ordinary, 0) : value;
}

function pulled(average: number, value: number, rate: number, tail: number): number {
  const pull = value - average;
  // Back to normal in one go, further than noise could take it: what was off is over.
  if (Math.abs(average) > tail && Math.abs(value) < tail && Math.abs(pull) > 1.5 * tail) return 0;
  return average + rate * clamp(pull, -MOST_PULL * tail, MOST_PULL * tail);
}
