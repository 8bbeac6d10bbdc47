import { argMax } from '../../extremes/vectors.js';
import type { Examination, Observation } from '../observation.js';
import { CALM, Symptom, Statistic, View } from '../terms.js';
import { clamp } from '../vectors.js';

/** Trouble is narrow if it lies in at most this share of the sensors, or one, and in no more than this many. */
const NARROW_SHARE = 0.4;
const MOST_NARROW = 3;
/** A sensor that was held back, or is out along with one that is, is held back from this share of its limit. */
const STILL_OUT = 0.8;
/** The share of the evidence that lies in the steps when a machine goes from one known state to another. */
const PASSAGE = 0.6;

export const mostNarrow = (sensors: number): number => clamp(Math.round(NARROW_SHARE * sensors), 1, MOST_NARROW);

/**
 * The event in hand without the few sensors that are beyond their limits; null if none is, or too many are.
 * @param held The culprits of the last event.
 */
export function withoutCulprits(observation: Observation, held: readonly number[]): Examination | null {
  if (observation.isWithinLimits(STILL_OUT)) return null;
  let culprit = worst(observation, observation.whole, held);
  if (culprit < 0) return null;
  const cleared = observation.cleared.begin();
  // One sensor out of line makes its partners look so too, so they are set aside one at a time.
  for (let left = mostNarrow(observation.size); culprit >= 0; left--) {
    if (left === 0) return null;
    cleared.setAside(culprit);
    culprit = worst(observation, cleared.examine(), held);
  }
  return cleared;
}

/** Sets aside the sensors that leapt together with a culprit, when the trouble began. */
export function setCompanionsAside(cleared: Examination, leapt: readonly number[]): void {
  const others = leapt.filter((j) => !cleared.isAside[j]);
  if (others.length === 0 || others.length === leapt.length) return;
  for (const j of others) cleared.setAside(j);
  cleared.examine();
}

/** The event in hand without the sensors that leapt when the trouble began; null unless they are all that is wrong. */
export function withoutThoseThatLeapt({ whole, cleared }: Observation, leapt: readonly number[]): Examination | null {
  if (!leapt.includes(argMax(whole.evidence))) return null;
  return cleared.without(leapt).score() < CALM ? cleared : null;
}

/** Whether the event in hand is unusual mostly for its steps, or is mostly explained by a mode that the machine has. */
export function isOnKnownGround({ size, whole }: Observation): boolean {
  let steps = 0;
  for (let j = 0; j < size; j++) steps += whole.evidenceOf(j, View.change);
  const first = argMax(whole.evidence);
  const unexplained = whole.view(first, View.relation) / whole.misfits[first];
  return steps > PASSAGE * whole.statistics[Statistic.suddenInAll] || unexplained < 0.5;
}

function worst({ symptoms, whole }: Observation, examination: Examination, held: readonly number[]): number {
  const { evidence, exceedance, isAside } = examination;
  let worst = -1;
  for (let j = 0; j < evidence.length; j++) {
    if (symptoms[j] === Symptom.frozen && !isAside[j]) return j;
    if (exceedance[j] <= STILL_OUT || (worst >= 0 && evidence[j] <= evidence[worst])) continue;
    // Once a culprit is set aside, its partners' averages still carry its fault.
    const out = examination === whole ? exceedance[j] > 1 : examination.suddenExceedance(j) > STILL_OUT;
    if (out || held.includes(j)) worst = j;
  }
  return worst;
}
