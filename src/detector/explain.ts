import { largestOf, sum } from '../extremes/vectors.js';
import type { Contributor } from './messages.js';
import type { Observation } from './observation.js';
import { expectedOf, readingOf, type Blame } from './score/blame.js';
import type { Features } from './sensors/features.js';
import type { StateWords } from './sensors/state-words.js';
import type { Track } from './track.js';
import { numbersFrom } from './vectors.js';

const MOST_CONTRIBUTORS = 8;
const LEAST_SHARE = 0.02;

/** The sensors to blame for the anomaly in hand, the guiltiest first, as the key's operator knows them. */
export function contributorsOf(
  blames: readonly Blame[],
  observation: Observation,
  { features: { names, declared }, words }: { features: Features; words: StateWords },
  track: Track,
): Contributor[] {
  const guilt = numbersFrom(blames, (blame) => blame.guilt);
  const total = sum(guilt);
  const contributors: Contributor[] = [];
  for (const place of largestOf(guilt, MOST_CONTRIBUTORS)) {
    const share = total > 0 ? guilt[place] / total : 1 / blames.length;
    if (share < LEAST_SHARE && contributors.length > 0) break;
    const blame = blames[place];
    const { sensor, view } = blame;
    const reading = readingOf(observation, track, blame);
    const value = track.gauges.ownValue(sensor, reading, declared[sensor]);
    const expected = track.gauges.ownExpected(sensor, reading, expectedOf(observation, blame), declared[sensor]);
    const direction = value < expected ? 'low' : 'high';
    const contributor: Contributor = { feature: names[sensor], direction, value, expected, share, view };
    const isState = declared[sensor].kind === 'state';
    contributors.push(
      isState ? { ...contributor, direction: 'high', expected: value, state: words.wordOf(value) } : contributor,
    );
  }
  return contributors;
}

/** Fills in the observation's `expectations` for an anomaly, once its blame is apportioned. */
export function expectDespite(blames: readonly Blame[], observation: Observation): void {
  observation.cleared.expectAll();
  for (const blame of blames) {
    // What a step is held against is the last reading, which may be as faulty as this one.
    if (blame.isCulprit && blame.view !== 'change')
      observation.expectations[blame.sensor] = expectedOf(observation, blame);
  }
}
