import { z } from 'zod';
import { lasts, UNTIMED_EVENT } from '../duration.js';
import type { Examination, Observation } from '../observation.js';
import type { Profile } from '../profile.js';
import type { DetectorSettings } from '../settings.js';
import { storedCount } from '../snapshot.js';
import { CALM, UNUSUAL } from '../terms.js';
import type { Track } from '../track.js';
import { isOnKnownGround, mostNarrow, setCompanionsAside, withoutCulprits, withoutLeapers } from './culprits.js';
import { isUnderWay, NO_STRETCH, stretchSchema, type Stretch } from './episode.js';

/** The score from which trouble cannot be chance. */
const GROSS = 4.5;
/** The first events of a stretch of trouble show how it came on, and so many ordinary ones in a row end a longer one. */
const ONSET = 3;
const REST = 10;
/** So many events of a mild stretch count as false alarms in the calibration, in case that is what they are. */
const COUNTED = 3;
/** But not for so many events after a gross one, when it is more likely the same fault again. */
const WARY = 256;
/** In a declared history, trouble that lasts longer than this is vouched for. */
const SPIKE = 8;
/** Each event that is learned earns this much credit, and holding one back on doubt costs 1. */
const EARNED = 0.25;
const FIRST_CREDIT = 200;
const MOST_CREDIT = 1000;
/** A change in many sensors, or in some that have shown no range, may be a new state. It is held back this long at most. */
const LONGEST_DOUBT = 128;
/** Long enough for someone to respond. The anomalies keep a slow stream from filling that time with a few readings. */
const AUTO_TIME = '2h';
const AUTO_MILD = 256;
const AUTO_GROSS = 1500;
/** In standard deviations. */
const MILD = 6;
/** After a change is accepted, so many ordinary events are learned before anything is held back again. */
export const GRACE = 128;

export const storedPolicySchema = z.object({
  stretch: stretchSchema,
  credit: z.number().min(0),
  grace: storedCount,
  wary: storedCount,
});
type StoredPolicy = z.infer<typeof storedPolicySchema>;

export const FRESH_POLICY: Readonly<StoredPolicy> = { stretch: NO_STRETCH, credit: FIRST_CREDIT, grace: 0, wary: 0 };

/** The circumstances of one event. */
export interface Occasion {
  score: number;
  /** Milliseconds since the key's last event: NaN if that is not known, and 0 after a break. */
  gap: number;
  /** Whether it is part of a declared history, in which only spikes are held back. */
  vouched: boolean;
  learning: boolean;
  /** The sensors whose readings break a rule, which are held back whatever else is. */
  withheld: readonly number[];
}

/**
 * What a key's events teach. Everything is learned but trouble: a few sensors that have leapt or gone beyond all their
 * past are held back from the rest of the event, and a gross change in many sensors is held back whole. Only a plain
 * fault is held back for as long as it lasts. All else is held on credit. See docs/detection.md.
 */
export class Policy {
  private stretch: Stretch;
  private credit: number;
  private grace: number;
  private wary: number;

  constructor(
    private readonly acceptAfter: DetectorSettings['model']['acceptAfter'],
    { stretch, credit, grace, wary } = FRESH_POLICY,
  ) {
    this.stretch = { ...stretch };
    this.credit = credit;
    this.grace = grace;
    this.wary = wary;
  }

  get troubled(): boolean {
    return this.stretch.events > 0;
  }

  /** Whether the present trouble has begun to be learned as a state of the machine. */
  get admitting(): boolean {
    return this.stretch.admitted > REST;
  }

  /** How many ordinary events ago a change was accepted, while that is recent enough to matter. */
  get sinceAccepted(): number | null {
    return this.grace > 0 ? GRACE - this.grace : null;
  }

  /** Moves a key's track on past the event in hand, and teaches the profile as much of it as is fit to learn. */
  digest(profile: Profile, track: Track, occasion: Occasion): void {
    const { whole, cleared } = profile.observation;
    const { withheld } = occasion;
    let lesson = this.judge(profile, occasion);
    if (lesson && withheld.length > 0) lesson = cleared.without([...lesson.aside, ...withheld]);
    this.wary = this.stretch.gross && lesson !== whole ? WARY : Math.max(0, this.wary - 1);
    if (occasion.learning) profile.learnState(track, lesson);
    track.keepAverages(lesson ?? whole);
    if (lesson === whole) {
      if (occasion.learning) profile.learn(whole, occasion.score >= UNUSUAL);
      return;
    }
    track.holdExcursions(lesson, this.wary > 0);
    if (!occasion.learning) return;
    const counted = this.wary === 0 && this.stretch.events <= COUNTED && withheld.length === 0;
    if (lesson) {
      if (counted) lesson.statistics.set(whole.statistics);
      profile.learn(lesson);
    } else if (counted) {
      profile.learnCalibration();
    } else if (withheld.length === 0) {
      // So that the state is known for one of the machine's own if it comes back.
      profile.learnMode();
    }
  }

  /** Whether the present trouble has lasted long enough to be the new normal. */
  hasLasted({ observation: { levels } }: Profile): boolean {
    const { acceptAfter } = this;
    const { events, unusual, calm, elapsed } = this.stretch;
    if (events === 0 || calm > 0 || acceptAfter === 'never') return false;
    if (acceptAfter !== 'auto') return lasts(acceptAfter, events, 0, elapsed);
    if (unusual < AUTO_MILD || !lasts(AUTO_TIME, events, 0, elapsed)) return false;
    return unusual >= AUTO_GROSS || levels.every((level) => Math.abs(level) < MILD);
  }

  endStretch(): void {
    this.stretch = { ...NO_STRETCH };
  }

  /** Ends the present trouble if it lies in these sensors alone, which are gone. */
  release(sensors: readonly number[]): void {
    const { held } = this.stretch;
    if (held.length > 0 && held.every((j) => sensors.includes(j))) this.endStretch();
  }

  accept(): void {
    this.endStretch();
    this.grace = GRACE;
  }

  snapshot(): StoredPolicy {
    return { stretch: { ...this.stretch }, credit: this.credit, grace: this.grace, wary: this.wary };
  }

  /** The examination of the event in hand to learn from; null to learn nothing. */
  private judge(profile: Profile, occasion: Occasion): Examination | null {
    const { observation } = profile;
    const { whole } = observation;
    const { score, vouched } = occasion;
    if (this.grace > 0) {
      if (score < UNUSUAL) this.grace--;
      return whole;
    }
    const mayHold = !vouched || this.stretch.run < SPIKE;
    let cleared = mayHold ? withoutCulprits(observation, this.stretch.held) : null;
    const hasCulprits = cleared !== null;
    const stretch = this.follow(observation, hasCulprits, occasion);
    if (stretch.events === 0) return this.earn(whole);
    if (mayHold && stretch.events <= LONGEST_DOUBT && stretch.leapt.length <= mostNarrow(observation.size)) {
      if (cleared) setCompanionsAside(cleared, stretch.leapt);
      else if (score >= CALM) cleared = withoutLeapers(observation, stretch.leapt);
    }
    if (cleared) stretch.held = [...cleared.aside];
    stretch.underWay ||= isUnderWay(stretch, observation);
    if (stretch.underWay) cleared = null;
    const broad = !cleared && score >= (stretch.broad ? UNUSUAL : GROSS) && !isOnKnownGround(observation);
    stretch.broad ||= broad;

    const isSure = (j: number) => (stretch.abrupt ? profile.isSteady(j) : profile.isProven(j));
    const isPlain = (j: number) => observation.symptoms[j] || (!stretch.broad && isSure(j));
    if (cleared ? hasCulprits && stretch.held.some(isPlain) : !broad) return this.earn(cleared ?? whole);
    const mayBeState = broad || !stretch.held.some((j) => profile.isSteady(j));
    if (mayHold && (this.spend(mayBeState) || this.acceptAfter !== 'auto')) return cleared;
    stretch.admitted++;
    return whole;
  }

  private earn(lesson: Examination): Examination {
    this.credit = Math.min(MOST_CREDIT, this.credit + EARNED);
    return lesson;
  }

  /** Whether there is credit to hold an event back. What may be a new state draws on the first credit only briefly. */
  private spend(mayBeState: boolean): boolean {
    const { events } = this.stretch;
    const affordable =
      mayBeState && events > REST ? this.credit >= FIRST_CREDIT && events <= LONGEST_DOUBT : this.credit >= 1;
    if (affordable) this.credit--;
    return affordable;
  }

  private follow(observation: Observation, hasCulprits: boolean, { score, gap }: Occasion): Stretch {
    const { stretch } = this;
    const isOut = hasCulprits || score >= UNUSUAL;
    const troubled = isOut || (stretch.held.length > 0 && score >= CALM);
    if (!troubled && stretch.events === 0) return stretch;
    if (stretch.events++ > 0) stretch.elapsed += Number.isNaN(gap) ? UNTIMED_EVENT : gap;
    stretch.unusual += Number(score >= UNUSUAL);
    stretch.run = isOut ? stretch.run + 1 : 0;
    stretch.calm = troubled ? 0 : stretch.calm + 1;
    stretch.gross ||= score >= GROSS;
    if (stretch.events <= ONSET) {
      stretch.abrupt = stretch.gross;
      stretch.leapt = observation.leapers();
    }
    if (stretch.events <= REST)
      stretch.reach = observation.levels.reduce((most, level) => Math.max(most, Math.abs(level)), stretch.reach);
    if (stretch.calm >= (stretch.events <= ONSET ? 1 : REST)) this.endStretch();
    return this.stretch;
  }
}
