import type { Contributor } from '../messages.js';

type Name = Contributor['view'];

/** What users call each `View`, and each `Symptom`. */
export const NAME_OF_VIEW: readonly Name[] = [
  'level',
  'relation',
  'change',
  'drift',
  'drift',
  'mode',
  'noise',
  'cycle',
  'change',
];
export const NAME_OF_SYMPTOM: readonly Name[] = ['level', 'frozen', 'level', 'missing', 'cycle', 'duration', 'cycling'];

const bitsOf = (names: readonly Name[], used: readonly Name[]): number =>
  names.reduce((bits, name, place) => bits | (Number(used.includes(name)) << place), 0);

/** A bit for each that the settings leave on. A flat sensor's first move is always reported. */
export const viewsUsed = (used: readonly Name[]): number => bitsOf(NAME_OF_VIEW, used);
export const symptomsUsed = (used: readonly Name[]): number => bitsOf(NAME_OF_SYMPTOM, [...used, 'level']);
