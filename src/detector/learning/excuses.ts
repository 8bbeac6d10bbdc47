/** Whether the event in hand is what an operator dismissed: the same sensors, off in the same way, and no further. */
import type { ViewName } from '../messages.js';
import type { Observation } from '../observation.js';
import type { Profile } from '../profile.js';
import { NAME_OF_SYMPTOM } from '../score/view-names.js';
import { OUTLYING, Symptom, View } from '../terms.js';
import type { Track } from '../track.js';

/** How much further than at the false alarm's peak a sensor may go. */
export const HEADROOM = 1.5;
/** More evidence than all the views of a sensor add up to while each is short of its tail. */
const UNUSUAL_EVIDENCE = 0.2;

/** How one sensor may be off: in this view, and from `least` to `most` of its own unit from what that view expects. */
export interface Allowance {
  feature: string;
  view: ViewName;
  least: number;
  most: number;
}

/** Marks as absent the sensors that do what they are allowed, if the event is in that state. The most blamed is first. */
export function excuse(
  profile: Profile,
  track: Track,
  state: readonly Allowance[],
  indexOf: (feature: string) => number | undefined,
): void {
  const { observation } = profile;
  const { absent, symptoms, levels, cleared } = observation;
  const sensors = state.flatMap((allowance) => {
    const j = indexOf(allowance.feature);
    return j === undefined ? [] : { j, ...allowance };
  });
  // As in the blame, what is far out by itself must not be used to predict the rest.
  const { predicted } = cleared.without(sensors.filter(({ view }) => view === 'level').map(({ j }) => j));
  const allowed = sensors.filter((sensor) => isAllowed(observation, sensor.j, sensor, profile.scale(sensor.j)));
  // Those that made the state must all be in it. The others may have been bystanders, and need only be ordinary.
  const isAmiss = ({ j, view, least, most }: (typeof sensors)[number], rank: number) =>
    rank === 0 ||
    (view === 'level' && most - least > HEADROOM * OUTLYING * profile.scale(j)) ||
    Math.abs(levels[j] - predicted[j]) > OUTLYING;
  if (sensors.some((sensor, rank) => !allowed.includes(sensor) && !absent[sensor.j] && isAmiss(sensor, rank))) return;
  for (const { j, view } of allowed) {
    absent[j] = 1;
    if (NAME_OF_SYMPTOM[symptoms[j]] === view) symptoms[j] = Symptom.none;
    // The way back is no news, but it must still show when the sensor turns noisy, or stops being so.
    if (view !== 'noise') track.clearRecent(j);
    track.keepNoise(j);
  }
}

function isAllowed(observation: Observation, j: number, { view, least, most }: Allowance, scale: number): boolean {
  const { whole, cleared, symptoms, readings, levels, steps } = observation;
  const isFound = symptoms[j] !== Symptom.none && NAME_OF_SYMPTOM[symptoms[j]] === view;
  const [noise, change, jump] = [View.noise, View.change, View.jump].map((each) => whole.evidenceOf(j, each));
  const measure = view === 'change' && jump > change ? View.jump : MEASURES[view];
  const off = readings[j] - whole.expected(j, measure, cleared.predicted[j]);
  const fits = off >= least && off <= most;
  const isDisplaced = whole.evidence[j] - noise > Math.max(UNUSUAL_EVIDENCE, noise);
  switch (view) {
    case 'missing':
    case 'duration':
    case 'cycling':
      return isFound;
    case 'frozen':
      return (isFound || steps[j] === 0 || isMostlyStill(observation, j)) && (fits || Math.abs(levels[j]) <= OUTLYING);
    case 'noise':
      // Unlike a sensor that has moved to another level, a noisy one takes steps as large as its distance.
      return fits && (2 * Math.abs(steps[j]) > Math.abs(off) || (whole.view(j, View.noise) > 0 && !isDisplaced));
    case 'change':
      return fits && change + jump > whole.evidence[j] / 2;
    case 'level':
      // A partner's fault makes it look off too, while it stays where it was.
      return fits && (isFound || (isDisplaced && (2 * levels[j] * scale) / off > 1));
    default:
      // A misfit shows as a relation, a drift or a mode by turns, as it goes on.
      return fits && (isFound || isDisplaced);
  }
}

/** The view whose expectation a contributor of each name is given. */
const MEASURES: Record<ViewName, View> = {
  level: View.level,
  relation: View.relation,
  change: View.change,
  drift: View.drift,
  frozen: View.relation,
  noise: View.noise,
  mode: View.mode,
  cycle: View.cycle,
  missing: View.relation,
  duration: View.relation,
  cycling: View.relation,
};

const isMostlyStill = ({ whole }: Observation, j: number): boolean =>
  whole.view(j, View.noise) < 0 && whole.evidenceOf(j, View.noise) > Math.max(UNUSUAL_EVIDENCE, whole.evidence[j] / 2);
