import { z } from 'zod';
import { lasts, type Span } from './duration.js';
import type { Observation } from './profile/observation.js';
import type { Profile } from './profile/profile.js';
import { storedCount } from './snapshot.js';
import { clamp } from './vectors.js';

/** The score from which an event is unusual. It is not the alert threshold, which therefore changes no score. */
export const UNUSUAL = 3;
const CALM = 2;
/**
 * So many unusual events make a stretch, which then lasts until so many calm ones in a row. Among independent
 * rows a few can come together by chance, so there a short stretch ends at the first calm one.
 */
const STRETCH = 3;
const REST = 10;
/** The recent mean score from which a key is restless. A normal event scores 0.43 on average. */
const RESTLESS = 1.2;
/** A change that never gets as far as a stretch is learned after this many events. */
const LONGEST_RESTLESS = 128;
/**
 * The highest score that a normal tail could plausibly hold. A heavy tail has no gaps, so it can be followed outwards
 * a little at a time, while a recurring fault lies beyond a gap. In time order, episodes make the tail longer.
 */
const PLAUSIBLE = { ordered: 6, independent: 4.2 };
/** No fit to the top hundredth could miss by this share of unusual events, so then most of them are faults. */
const CONTAMINATED = 0.02;
const PLAUSIBLE_IF_CONTAMINATED = { ordered: UNUSUAL, independent: 3.5 };
/** A tail that rests on fewer independent episodes than this has not seen the stream's range. */
const FEWEST_EPISODES = 2;
/** In standard deviations. */
const NEARBY = 6;
/** Long enough for someone to respond. The events keep an outage, or a slow stream, from filling that time. */
const AUTO_ACCEPT = { mild: ['2h', 30], gross: ['2h', 1500] };
/** After a change is accepted, so many events are learned whatever they score; more while they stay unusual. */
const GRACE = 128;
const SLOWER_GRACE = 16;

/**
 * Normal streams have unusual and restless events too. Were they all held back, the tail would be trimmed until
 * everything alerts, so each sort has a quota: a share of all events, which can be saved up to a limit. The unusual
 * ones saved must stay too few to fill the top hundredth of what has been learned.
 */
const QUOTAS = { unusual: { share: 0.005, limit: 30, limitShare: 0.002 }, restless: { share: 0.1, limit: 256 } };

/** What the model may learn from an event. */
export type Lesson = 'nothing' | 'calibration' | 'moments' | 'everything';

export const storedHoldbackSchema = z.object({
  /** The present run of trouble: its unusual events, all its events, the calm ones at its end, and its start. */
  unusual: storedCount,
  events: storedCount,
  calm: storedCount,
  since: z.number().nullable(),
  meanScore: z.number(),
  restless: storedCount,
  unusualShare: z.number(),
  unusualQuota: z.number(),
  restlessQuota: z.number(),
  grace: storedCount,
});
type State = z.infer<typeof storedHoldbackSchema>;

const FRESH: State = {
  unusual: 0,
  events: 0,
  calm: 0,
  since: null,
  meanScore: 0,
  restless: 0,
  unusualShare: 0,
  unusualQuota: 2,
  restlessQuota: 0,
  grace: 0,
};

/** Keeps the faults of a key out of the normal profile, and notices when a change has come to stay. */
export class Holdback {
  private readonly state: State;

  constructor(stored = FRESH) {
    this.state = { ...FRESH, ...stored };
  }

  get inStretch(): boolean {
    return this.state.unusual >= STRETCH;
  }

  /** How many events ago a change was accepted, while that is recent enough to matter. */
  get sinceAccepted(): number | null {
    return this.state.grace > 0 ? GRACE - this.state.grace : null;
  }

  judge(score: number, time: number | null, profile: Profile, observation: Observation): Lesson {
    const { state } = this;
    const { ordered } = profile;
    this.follow(score, time, ordered);
    this.refill(profile.learned);
    if (state.grace > 0) {
      if (score < UNUSUAL || state.events % SLOWER_GRACE === 0) state.grace--;
      // A high score now shows a stale profile, not the tail of a good one.
      return score < UNUSUAL ? 'everything' : 'moments';
    }
    if (ordered && !profile.mature) {
      const nearby = isNearby(observation);
      // A young profile doubts its own scores, so the start of a gross fault may score too little to be held back.
      if (!nearby && score > RESTLESS && state.restless < LONGEST_RESTLESS) return 'nothing';
      // A slow stream takes long to show its range. Holding back the edges would hide the rest for good.
      if (nearby && profile.calibration.episodes < FEWEST_EPISODES && score < PLAUSIBLE.ordered) return 'everything';
    }
    if (score >= UNUSUAL) {
      const limits = state.unusualShare < CONTAMINATED ? PLAUSIBLE : PLAUSIBLE_IF_CONTAMINATED;
      const plausible = score < limits[ordered ? 'ordered' : 'independent'] && (ordered || !this.inStretch);
      return plausible && this.draw('unusualQuota') ? 'calibration' : 'nothing';
    }
    if (this.inStretch) return 'nothing';
    // A fault that builds up slowly would otherwise be learned as it grows.
    const restless = ordered && state.restless > 0 && state.restless < LONGEST_RESTLESS;
    if (!restless) return 'everything';
    return this.draw('restlessQuota') ? 'calibration' : 'nothing';
  }

  /** A history is vouched for, so its stretches are normal. Its gross spikes are not. */
  judgeHistory(score: number, profile: Profile, observation: Observation): Lesson {
    if (profile.ordered) {
      this.state.unusual = score < PLAUSIBLE.ordered ? 0 : this.state.unusual + 1;
      return this.state.unusual === 0 || this.inStretch ? 'everything' : 'nothing';
    }
    const lesson = this.judge(score, null, profile, observation);
    this.end();
    return lesson;
  }

  hasLasted(span: Span, time: number | null, observation: Observation): boolean {
    const { calm, events, since } = this.state;
    const spans = span === 'auto' ? AUTO_ACCEPT[isNearby(observation) ? 'mild' : 'gross'] : [span];
    return this.inStretch && calm === 0 && spans.every((each) => lasts(each, events, since, time));
  }

  end(): void {
    this.state.unusual = this.state.events = 0;
  }

  accept(): void {
    this.end();
    this.state.grace = GRACE;
  }

  snapshot(): State {
    return { ...this.state };
  }

  private follow(score: number, time: number | null, ordered: boolean): void {
    const { state } = this;
    if (score >= UNUSUAL) {
      if (state.unusual++ === 0) state.since = time;
      state.calm = 0;
    } else if (score < CALM && ++state.calm >= (state.unusual >= (ordered ? STRETCH : REST) ? REST : 1)) {
      this.end();
    }
    if (state.unusual > 0) state.events++;
    state.meanScore += (Math.min(score, UNUSUAL + 1) - state.meanScore) / 8;
    state.restless = state.meanScore > RESTLESS ? state.restless + 1 : 0;
    state.unusualShare += (Number(score >= UNUSUAL) - state.unusualShare) / 1024;
  }

  private refill(learned: number): void {
    const { state } = this;
    const { unusual, restless } = QUOTAS;
    const limit = clamp(unusual.limitShare * learned, 2, unusual.limit);
    state.unusualQuota = Math.min(limit, state.unusualQuota + unusual.share);
    state.restlessQuota = Math.min(restless.limit, state.restlessQuota + restless.share);
  }

  private draw(quota: 'unusualQuota' | 'restlessQuota'): boolean {
    if (this.state[quota] < 1) return false;
    this.state[quota]--;
    return true;
  }
}

const isNearby = ({ own, present }: Observation): boolean =>
  own.level.every((level, j) => !present[j] || Math.abs(level) < NEARBY);
