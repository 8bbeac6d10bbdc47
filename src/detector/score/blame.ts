import { argMax } from '../../extremes/vectors.js';
import type { Contributor, Direction } from '../messages.js';
import { FINDING, NAME_OF_VIEW, VIEW, VIEWS, type Examination } from '../observation.js';
import type { Profile } from '../profile.js';
import type { Track } from '../track.js';

/** The evidence from which a sensor's level is plainly off, whatever the others say. */
const PLAINLY_OFF = 0.5;
/** Short of that, a sensor with this many times the evidence of any other is the culprit. */
const STANDS_OUT = 1.2;
/** About the evidence that makes an event ten times rarer. */
const EVIDENCE_PER_SCORE = 1.5;
const FINDING_NAMES: readonly Contributor['view'][] = ['level', 'frozen', 'level', 'missing'];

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
export function apportionBlame(profile: Profile, track: Track, whole: Examination): Blame[] {
  const { suspect, findings } = profile.observation;
  const suspects = [...suspect.keys()].filter(
    (j) => suspect[j] && (!whole.isAside[j] || findings[j] === FINDING.missing),
  );
  // A sensor that is far out makes every sensor related to it look wrong too. Judge those without it.
  const cleared = profile.cleared.begin(whole.isAside);
  for (const j of culpritsOf(profile, whole, suspects)) cleared.setAside(j);
  profile.examine(track, cleared);
  return suspects
    .map((j) => blameOne(profile, track, cleared.isAside[j] ? whole : cleared, cleared.predicted[j], j))
    .sort((a, b) => b.evidence - a.evidence);
}

function culpritsOf({ evidence, observation }: Profile, whole: Examination, suspects: number[]): number[] {
  const present = suspects.filter((j) => !whole.isAside[j]);
  const plain = present.filter((j) => observation.findings[j] || evidence.of(whole, j, VIEW.level) >= PLAINLY_OFF);
  if (plain.length > 0) return plain;
  const first = argMax(whole.evidence);
  return present.every((j) => j === first || STANDS_OUT * whole.evidence[j] < whole.evidence[first]) ? [first] : [];
}

function blameOne(profile: Profile, track: Track, examination: Examination, predicted: number, sensor: number): Blame {
  const { observation, expectation } = profile;
  const finding = observation.findings[sensor];
  const byView = NAME_OF_VIEW.map((_, view) => profile.evidence.of(examination, sensor, view));
  const plain = byView[VIEW.level] >= PLAINLY_OFF;
  const shown = plain ? VIEW.level : finding === FINDING.overdue ? VIEW.cycle : argMax(byView);
  const value = examination.views[sensor * VIEWS + shown];
  const blame: Blame = {
    sensor,
    evidence: examination.evidence[sensor],
    view: shown === VIEW.noise && value < 0 ? 'frozen' : NAME_OF_VIEW[shown],
    side: value < 0 ? 'low' : 'high',
    reading: observation.readings[sensor],
    expected: expectation.expected(observation, examination, sensor, shown, predicted),
  };
  if (finding === FINDING.none) return blame;
  blame.evidence += EVIDENCE_PER_SCORE * observation.findingScores[sensor];
  if (plain) return blame;
  if (finding === FINDING.overdue) return { ...blame, side: blame.reading < blame.expected ? 'low' : 'high' };
  if (finding === FINDING.missing) blame.reading = track.health.previous(sensor) - track.gauges.offset(sensor);
  const expected = expectation.expected(observation, examination, sensor, VIEW.relation, predicted);
  const side = finding === FINDING.awoken && blame.reading > expected ? 'high' : 'low';
  return { ...blame, view: FINDING_NAMES[finding], side, expected };
}
