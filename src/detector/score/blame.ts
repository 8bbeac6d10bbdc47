import { argMax } from '../../extremes/vectors.js';
import { kernel } from '../kernel/kernel.js';
import type { Contributor, Direction } from '../messages.js';
import type { Examination, Observation } from '../observation.js';
import { Finding, View, VIEWS } from '../terms.js';
import type { Track } from '../track.js';
import { NAME_OF_FINDING, NAME_OF_VIEW } from './view-names.js';

/** The evidence from which a sensor's level is plainly off, whatever the others say. */
const PLAINLY_OFF = 1;
/** Short of that, so many of the most suspect sensors are tried as the culprit. */
const TRIED = 3;
/** Of two that have parted, either explains it. Each is a culprit that explains this share of what the best does. */
const AS_WELL = 0.9;
/** About the evidence that makes an event ten times rarer. */
const EVIDENCE_PER_SCORE = 1.5;

/** The case against one sensor. */
export interface Blame {
  sensor: number;
  evidence: number;
  view: Contributor['view'];
  /** Which way it is off. Too little movement counts as low, and too much as high. */
  side: Direction;
  reading: number;
  expected: number;
}

/** The case against each sensor of an anomaly, the strongest first. */
export function apportionBlame(observation: Observation, track: Track): Blame[] {
  const { size, suspect, absent, findings, whole, cleared } = observation;
  // A sensor that is far out makes every sensor related to it look wrong too. Judge those without it.
  setCulpritsAside(observation, cleared.begin());
  cleared.examine();
  const blames = [];
  for (let j = 0; j < size; j++) {
    if (suspect[j] && (!absent[j] || findings[j] === Finding.missing))
      blames.push(blameOne(observation, track, cleared.isAside[j] ? whole : cleared, j));
  }
  return blames.sort((a, b) => b.evidence - a.evidence);
}

function setCulpritsAside(observation: Observation, cleared: Examination): void {
  const { size, absent, findings, whole } = observation;
  for (let j = 0; j < size; j++)
    if (!absent[j] && (findings[j] || whole.evidenceOf(j, View.level) >= PLAINLY_OFF)) cleared.setAside(j);
  if (cleared.aside.length > 0) return;
  // Ranks can make a partner look worse than the sensor at fault. That is the one whose absence explains most.
  const suspects = mostSuspect(whole.evidence);
  const explained = suspects.map((suspect) => {
    cleared.begin().setAside(suspect);
    cleared.examine();
    return kernel.evidenceExplained();
  });
  const most = Math.max(0, ...explained);
  cleared.begin();
  suspects.forEach((suspect, i) => explained[i] >= AS_WELL * most && cleared.setAside(suspect));
}

function mostSuspect(evidence: Float32Array): number[] {
  const suspects: number[] = [];
  while (suspects.length < Math.min(TRIED, evidence.length)) {
    let next = -1;
    for (let j = 0; j < evidence.length; j++)
      if ((next < 0 || evidence[j] > evidence[next]) && !suspects.includes(j)) next = j;
    suspects.push(next);
  }
  return suspects;
}

function blameOne(observation: Observation, track: Track, examination: Examination, sensor: number): Blame {
  const finding: Finding = observation.findings[sensor];
  const { cleared } = observation;
  const predicted = cleared.predicted[sensor];
  const plain = examination.evidenceOf(sensor, View.level) >= PLAINLY_OFF;
  const shown = plain ? View.level : finding === Finding.overdue ? View.cycle : strongestView(examination, sensor);
  const value = examination.view(sensor, shown);
  const blame: Blame = {
    sensor,
    evidence: examination === cleared ? Math.max(0, kernel.evidenceLeft(sensor)) : examination.evidence[sensor],
    view: shown === View.noise && value < 0 ? 'frozen' : NAME_OF_VIEW[shown],
    side: value < 0 ? 'low' : 'high',
    reading: observation.readings[sensor],
    expected: examination.expected(sensor, shown, predicted),
  };
  // A lone culprit answers for the worst that it made any sensor look.
  if (cleared.aside.length === 1 && cleared.isAside[sensor])
    blame.evidence = examination.evidence[argMax(examination.evidence)];
  if (finding === Finding.none) return blame;
  blame.evidence += EVIDENCE_PER_SCORE * observation.findingScores[sensor];
  if (plain) return blame;
  if (finding === Finding.overdue) return { ...blame, side: blame.reading < blame.expected ? 'low' : 'high' };
  if (finding === Finding.missing) blame.reading = track.previous(sensor);
  const expected = examination.expected(sensor, View.relation, predicted);
  const side = finding === Finding.awoken && blame.reading > expected ? 'high' : 'low';
  return { ...blame, view: NAME_OF_FINDING[finding], side, expected };
}

function strongestView(examination: Examination, sensor: number): View {
  let strongest = View.level;
  for (let view = 1; view < VIEWS; view++)
    if (examination.evidenceOf(sensor, view) > examination.evidenceOf(sensor, strongest)) strongest = view;
  return strongest;
}
