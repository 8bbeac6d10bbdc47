import type { Blame } from './blame.js';
import type { Gauge } from './gauge.js';
import { UNUSUAL } from './holdback.js';
import type { Model } from './model.js';

/** A lively sensor is frozen once it has repeated a value this often, and this many times more than it ever has. */
export const FROZEN_REPEATS = 24;
const FROZEN_RATIO = 4;
/** About the evidence that makes an event ten times rarer. */
const EVIDENCE_PER_SCORE = 3;

/**
 * Two faults that no tail can measure: a lively sensor that stands still, and a flat one that moves.
 * Each deserves a score of its own, whatever the other sensors do.
 */
export function stillnessScore(model: Model, gauges: readonly Gauge[]): number {
  const { own, suspect } = model.observation;
  const { sensors } = model.profile;
  let score = 0;
  for (let j = 0; j < suspect.length; j++) {
    if (!suspect[j]) continue;
    const { repeats } = gauges[j];
    if (repeats >= FROZEN_REPEATS) score = Math.max(score, frozenScore(model, j, repeats));
    // All that is known is that it has not happened in so many readings.
    if (sensors[j].scale === 0 && own.level[j] !== 0)
      score = Math.max(score, Math.log10(10 ** UNUSUAL + sensors[j].weight));
  }
  return score;
}

/** 0 unless a run of this many repeats is far beyond the sensor's habit. */
export function frozenScore({ profile, settings }: Model, sensor: number, repeats: number): number {
  const { lively, trusted, longestRun } = profile.sensors[sensor];
  const times = repeats / Math.max(FROZEN_REPEATS, FROZEN_RATIO * longestRun);
  return times >= 1 && lively && trusted && settings.model.views.includes('frozen') ? UNUSUAL + Math.log2(times) : 0;
}

/** Blames a sensor for being frozen, unless there is a stronger case against it. */
export function blameIfFrozen(model: Model, gauges: readonly Gauge[], blame: Blame): Blame {
  const { sensor } = blame;
  const evidence = EVIDENCE_PER_SCORE * frozenScore(model, sensor, gauges[sensor].repeats);
  if (evidence <= blame.evidence) return blame;
  const { centre } = model.profile.sensors[sensor];
  const direction = model.observation.readings[sensor] < centre ? 'low' : 'high';
  return {
    sensor,
    evidence,
    direction,
    expected: centre,
    view: blame.view === 'level' && blame.evidence > EVIDENCE_PER_SCORE ? 'level' : 'frozen',
  };
}
