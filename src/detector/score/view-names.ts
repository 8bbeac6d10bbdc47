import type { ViewName } from '../messages.js';
import { Symptom, View } from '../terms.js';

/** What users call each. */
export const NAME_OF_VIEW: Record<View, ViewName> = {
  [View.level]: 'level',
  [View.relation]: 'relation',
  [View.change]: 'change',
  [View.drift]: 'drift',
  [View.slowDrift]: 'drift',
  [View.mode]: 'mode',
  [View.noise]: 'noise',
  [View.cycle]: 'cycle',
  [View.jump]: 'change',
};
export const NAME_OF_SYMPTOM: Record<Symptom, ViewName> = {
  [Symptom.none]: 'level',
  [Symptom.frozen]: 'frozen',
  [Symptom.awoken]: 'level',
  [Symptom.missing]: 'missing',
  [Symptom.overdue]: 'cycle',
  [Symptom.overlong]: 'duration',
  [Symptom.cycling]: 'cycling',
};

const bitsOf = (names: Record<number, ViewName>, used: readonly ViewName[]): number =>
  Object.entries(names).reduce((bits, [place, name]) => bits | (Number(used.includes(name)) << Number(place)), 0);

/** A bit for each that the settings leave on. A flat sensor's first move is always reported. */
export const viewsUsed = (used: readonly ViewName[]): number => bitsOf(NAME_OF_VIEW, used);
export const symptomsUsed = (used: readonly ViewName[]): number => bitsOf(NAME_OF_SYMPTOM, [...used, 'level']);
