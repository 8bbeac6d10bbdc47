import { argMax, largestOf } from '../../extremes/vectors.js';
import { kernel, memory } from '../kernel/kernel.js';
import { mostNarrow } from '../learning/culprits.js';
import type { Contributor, Direction } from '../messages.js';
import type { Examination, Observation } from '../observation.js';
import { Symptom, View } from '../terms.js';
import type { Track } from '../track.js';
import { NAME_OF_SYMPTOM, NAME_OF_VIEW } from './view-names.js';

/** The evidence from which a sensor's level is plainly off, whatever the others say. */
const PLAINLY_OFF = 1;
/** Short of that, so many of the most suspect sensors are tried as the culprit. */
const TRIED = 3;
/** Of two that have parted, either explains it. Each is a culprit that explains this share of what the best does. */
const AS_WELL = 0.9;
/** About the evidence that makes an event ten times rarer. */
const EVIDENCE_PER_SCORE = 1.5;

const against = new Float32Array(memory.buffer, kernel.against.value);
const guilt = new Float32Array(memory.buffer, kernel.guilt.value);
const strongest: Int32Array & Record<number, View> = new Int32Array(memory.buffer, kernel.strongest.value);

/** The case against one sensor. */
export interface Blame {
  sensor: number;
  /** All that is against it, which tells one kind of fault from another; and how much of that is its own doing. */
  evidence: number;
  guilt: number;
  /** Whether it is at fault itself, and may not just have been made to look so. */
  isCulprit: boolean;
  /** The view that shows it best, and what users call that. */
  shown: View;
  view: Contributor['view'];
  /** Which way it is off. Too little movement counts as low, and too much as high. */
  side: Direction;
}

/** The case against each sensor of the anomaly in hand. */
export function apportionBlame(observation: Observation): Blame[] {
  const { size, suspect, absent, symptoms } = observation;
  // A sensor that is far out makes every sensor related to it look wrong too. Judge those without it.
  examineWithoutCulprits(observation);
  kernel.weighBlame();
  const blames = [];
  for (let j = 0; j < size; j++) {
    if (!suspect[j] || (absent[j] && !symptoms[j])) continue;
    blames.push(symptoms[j] ? withSymptom(observation, blameOne(observation, j)) : blameOne(observation, j));
  }
  return blames;
}

/** What a blamed sensor of the anomaly in hand read, or last read if it is gone. */
export const readingOf = ({ symptoms, readings }: Observation, track: Track, { sensor }: Blame): number =>
  symptoms[sensor] === Symptom.missing ? track.previous(sensor) : readings[sensor];

/** And what it should have read. */
export const expectedOf = (observation: Observation, { sensor, shown }: Blame): number =>
  judgedBy(observation, sensor).expected(sensor, shown, observation.cleared.predicted[sensor]);

const judgedBy = ({ whole, cleared }: Observation, sensor: number) => (cleared.isAside[sensor] ? whole : cleared);

const isPlainlyOff = (observation: Observation, sensor: number): boolean =>
  judgedBy(observation, sensor).evidenceOf(sensor, View.level) >= PLAINLY_OFF;

/** Examines the event in hand without the sensors that are at fault. */
export function examineWithoutCulprits({ size, absent, symptoms, whole, cleared }: Observation): Examination {
  const plain = [];
  for (let j = 0; j < size; j++)
    if (!absent[j] && (symptoms[j] || whole.evidenceOf(j, View.level) >= PLAINLY_OFF)) plain.push(j);
  const parted = new Map<number, number>();
  if (plain.length > 0) cleared.without(plain);
  else setLikeliestAside(cleared.begin(), whole.evidence, parted);
  // A fault in several sensors may leave some within their range, from where they still mislead their partners.
  for (let left = mostNarrow(size) - cleared.aside.length; left > 0 && isAtOdds(cleared); left--)
    setLikeliestAside(cleared, cleared.evidence, parted);
  for (const [j, predicted] of parted) cleared.predicted[j] = predicted;
  return cleared;
}

const isAtOdds = (examination: Examination): boolean =>
  examination.evidenceOf(argMax(examination.evidence), View.relation) >= PLAINLY_OFF;

/**
 * Ranks can make a partner look worse than the sensor at fault. That is the one whose absence explains most.
 * @param parted Gains the culprits that explain it equally, each with the level that it has by the other.
 */
function setLikeliestAside(cleared: Examination, evidence: Float32Array, parted: Map<number, number>): void {
  const known = [...cleared.aside];
  const before = known.length > 0 ? kernel.evidenceExplained() : 0;
  const trials = largestOf(evidence, TRIED)
    .reverse()
    .map((suspect) => {
      const predicted = cleared.without([...known, suspect]).predicted[suspect];
      return { suspect, predicted, explained: kernel.evidenceExplained() - before };
    });
  const most = Math.max(0, ...trials.map(({ explained }) => explained));
  const culprits = trials.filter(({ explained }) => explained >= AS_WELL * most);
  if (culprits.length > 1) for (const { suspect, predicted } of culprits) parted.set(suspect, predicted);
  // The most suspect was tried last, and is often the only one.
  if (culprits.length !== 1 || culprits[0] !== trials.at(-1))
    cleared.without([...known, ...culprits.map(({ suspect }) => suspect)]);
}

function blameOne(observation: Observation, sensor: number): Blame {
  const shown = isPlainlyOff(observation, sensor) ? View.level : strongest[sensor];
  const isLow = judgedBy(observation, sensor).view(sensor, shown) < 0;
  const view = shown === View.noise && isLow ? 'frozen' : NAME_OF_VIEW[shown];
  const isCulprit = observation.cleared.isAside[sensor] === 1;
  return {
    sensor,
    evidence: against[sensor],
    guilt: guilt[sensor],
    isCulprit,
    shown,
    view,
    side: isLow ? 'low' : 'high',
  };
}

function withSymptom(observation: Observation, blame: Blame): Blame {
  const { sensor } = blame;
  const symptom = observation.symptoms[sensor];
  blame.evidence += EVIDENCE_PER_SCORE * observation.symptomScores[sensor];
  blame.guilt += EVIDENCE_PER_SCORE * observation.symptomScores[sensor];
  if (isPlainlyOff(observation, sensor)) return blame;
  blame.shown = symptom === Symptom.overdue ? View.cycle : View.relation;
  blame.view = NAME_OF_SYMPTOM[symptom];
  const isStill = symptom === Symptom.frozen || symptom === Symptom.missing;
  blame.side = !isStill && observation.readings[sensor] > expectedOf(observation, blame) ? 'high' : 'low';
  return blame;
}
