import { z } from 'zod';
import { lasts } from '../duration.js';
import type { LearningReason } from '../messages.js';
import type { Examination } from '../observation.js';
import type { Profile } from '../profile.js';
import type { DetectorSettings } from '../settings.js';
import { storedCount } from '../snapshot.js';
import { CALM, Depth, UNUSUAL } from '../terms.js';
import type { Track } from '../track.js';
import { isOnKnownGround, setCompanionsAside, withoutCulprits, withoutThoseThatLeapt } from './culprits.js';
import {
  episodeSchema,
  extend,
  GROSS,
  isOver,
  isUnderWay,
  noEpisode,
  REST,
  wasAStep,
  type Episode,
} from './episode.js';

/** So many events of a mild episode count as false alarms in the calibration, in case that is what they are. */
const COUNTED = 3;
/** But not for so many events after a gross one, when it is more likely the same fault again. */
const COOLDOWN = 256;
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

/** What each reason lets the profile learn of the event, and what it adds to the credit. */
const RULINGS: Record<LearningReason, { learns: 'all' | 'the rest' | 'nothing'; credit: number }> = {
  'just-accepted': { learns: 'all', credit: 0 },
  ordinary: { learns: 'all', credit: EARNED },
  history: { learns: 'all', credit: EARNED },
  'sensor-fault': { learns: 'the rest', credit: EARNED },
  mild: { learns: 'all', credit: EARNED },
  'new-normal': { learns: 'all', credit: 0 },
  'suspect-sensors': { learns: 'the rest', credit: -1 },
  'broad-change': { learns: 'nothing', credit: -1 },
};

/** `stretch` is the episode, and `wary` what is left of the cooldown. */
export const storedPolicySchema = z.object({
  stretch: episodeSchema,
  credit: z.number().min(0),
  grace: storedCount,
  wary: storedCount,
});
type StoredPolicy = z.infer<typeof storedPolicySchema>;

export const freshPolicy = (): StoredPolicy => ({ stretch: noEpisode(), credit: FIRST_CREDIT, grace: 0, wary: 0 });

/** The circumstances of one event. */
export interface Occasion {
  score: number;
  /** Milliseconds since the key's last event: NaN if that is not known, and 0 after a break. */
  gap: number;
  afterBreak: boolean;
  /** Whether it is part of a declared history, in which only spikes are held back. */
  vouched: boolean;
  learning: boolean;
  /** The sensors whose readings break a rule, which are held back whatever else is. */
  withheld: readonly number[];
}

/** Where the trouble of the event in hand lies. */
interface Trouble {
  /** The event without the few sensors that it lies in; null if it does not lie in a few. */
  rest: Examination | null;
  /** Whether those are beyond their limits, and have not merely leapt. */
  hasCulprits: boolean;
  /** Whether it is a gross change in many sensors, like none of the machine's known ones. */
  isBroad: boolean;
}
const NO_TROUBLE: Trouble = { rest: null, hasCulprits: false, isBroad: false };

/**
 * What a key's events teach. Everything is learned but trouble: a few sensors that have leapt or gone beyond all their
 * past are held back from the rest of the event, and a gross change in many sensors is held back whole. Only a plain
 * fault is held back for as long as it lasts. All else is held on credit. See docs/detection.md.
 */
export class Policy {
  private episode: Episode;
  private credit: number;
  private grace: number;
  private cooldown: number;

  constructor(
    private readonly acceptAfter: DetectorSettings['model']['acceptAfter'],
    { stretch, credit, grace, wary } = freshPolicy(),
  ) {
    this.episode = { ...stretch };
    this.credit = credit;
    this.grace = grace;
    this.cooldown = wary;
  }

  get troubled(): boolean {
    return this.episode.events > 0;
  }

  /** Whether the present trouble has begun to be learned as a state of the machine. */
  get admitting(): boolean {
    return this.episode.admitted > REST;
  }

  /** How many ordinary events ago a change was accepted, while that is recent enough to matter. */
  get sinceAccepted(): number | null {
    return this.grace > 0 ? GRACE - this.grace : null;
  }

  /** Moves a key's track on past the event in hand, teaches the profile as much of it as is fit to learn, and says why. */
  digest(profile: Profile, track: Track, occasion: Occasion): LearningReason {
    const { whole, cleared } = profile.observation;
    const { score, withheld } = occasion;
    const trouble = this.grace > 0 ? NO_TROUBLE : this.follow(profile, occasion);
    const reason = this.judge(profile, trouble, occasion);
    const { learns, credit } = RULINGS[reason];
    let taught = learns === 'all' ? whole : trouble.rest;
    if (taught && withheld.length > 0) taught = cleared.without([...taught.aside, ...withheld]);

    this.credit = Math.max(0, Math.min(MOST_CREDIT, this.credit + credit));
    this.cooldown = this.episode.gross && taught !== whole ? COOLDOWN : Math.max(0, this.cooldown - 1);
    // No learning cures a symptom, so the grace must not wait for that.
    if (reason === 'just-accepted' && (score < UNUSUAL || profile.observation.hasSymptom)) this.grace--;
    if (reason === 'new-normal') this.episode.admitted++;
    track.moveOn(taught ?? whole, this.episode.gross);
    if (taught !== whole) track.holdExcursions(taught, this.cooldown > 0);
    if (occasion.learning) this.teach(profile, track, taught, occasion);
    return reason;
  }

  /** Whether the present trouble has lasted long enough to be the new normal. */
  hasLasted({ observation: { levels } }: Profile): boolean {
    const { acceptAfter } = this;
    const { events, unusual, calm, elapsed } = this.episode;
    if (events === 0 || calm > 0 || acceptAfter === 'never') return false;
    if (acceptAfter !== 'auto') return lasts(acceptAfter, events, 0, elapsed);
    if (unusual < AUTO_MILD || !lasts(AUTO_TIME, events, 0, elapsed)) return false;
    return unusual >= AUTO_GROSS || levels.every((level) => Math.abs(level) < MILD);
  }

  /** Ends the present trouble if it lies in these sensors alone, which are gone. */
  release(sensors: readonly number[]): void {
    const { held } = this.episode;
    if (held.length > 0 && held.every((j) => sensors.includes(j))) this.episode = noEpisode();
  }

  accept(): void {
    this.episode = noEpisode();
    this.grace = GRACE;
  }

  snapshot(): StoredPolicy {
    return { stretch: { ...this.episode }, credit: this.credit, grace: this.grace, wary: this.cooldown };
  }

  /** The first rule that holds decides. */
  private judge(profile: Profile, trouble: Trouble, { vouched }: Occasion): LearningReason {
    if (this.grace > 0) return 'just-accepted';
    if (!this.troubled) return 'ordinary';
    if (vouched && this.outlastsASpike(profile, trouble)) return 'history';
    if (this.isPlainFault(profile, trouble)) return 'sensor-fault';
    if (!trouble.rest && !trouble.isBroad) return 'mild';
    if (!this.canAffordDoubt(profile, trouble)) return 'new-normal';
    return trouble.rest ? 'suspect-sensors' : 'broad-change';
  }

  /** Spikes that come close together keep the averages up, but each begins with a leap. */
  private outlastsASpike({ observation }: Profile, { rest }: Trouble): boolean {
    return this.episode.run > SPIKE && !(rest && observation.sensorsThatLeapt().some((j) => rest.isAside[j]));
  }

  /** A sensor has a symptom, or is beyond a limit that it has shown in good health: abruptly, or after a long steady life. */
  private isPlainFault(profile: Profile, { rest, hasCulprits }: Trouble): boolean {
    const { held, abrupt, broad } = this.episode;
    const isSure = (j: number) => (abrupt ? profile.isSteady(j) : profile.isProven(j));
    const { symptoms } = profile.observation;
    return rest !== null && hasCulprits && held.some((j) => symptoms[j] || (!broad && isSure(j)));
  }

  /** What may be a new state draws on the first credit only briefly. Setting `acceptAfter` lifts the limit. */
  private canAffordDoubt(profile: Profile, { isBroad }: Trouble): boolean {
    const { events, held, followsBreak } = this.episode;
    if (this.acceptAfter !== 'auto') return true;
    // After a break, a setting that was changed meanwhile takes steady sensors out with it.
    const isSteady = (j: number) => profile.isSteady(j);
    const mayBeState = isBroad || !(followsBreak ? held.every(isSteady) : held.some(isSteady));
    return mayBeState && events > REST ? this.credit >= FIRST_CREDIT && events <= LONGEST_DOUBT : this.credit >= 1;
  }

  /** Adds the event in hand to the episode, and finds where its trouble lies. */
  private follow(profile: Profile, { score, gap, afterBreak, learning }: Occasion): Trouble {
    const { observation } = profile;
    const { episode } = this;
    let rest = withoutCulprits(observation, episode.held);
    const hasCulprits = rest !== null;
    if (!hasCulprits && score < CALM && episode.events === 0) return NO_TROUBLE;
    extend(episode, observation, { score, gap, afterBreak, hasCulprits });
    if (episode.events === 0) return NO_TROUBLE;
    if (isOver(episode)) {
      // Only now can a step be told from the start of a fault.
      if (this.cooldown > 0 && wasAStep(episode, observation)) this.countAsFalseAlarm(profile, learning);
      this.episode = noEpisode();
      return NO_TROUBLE;
    }
    if (episode.events <= LONGEST_DOUBT && !episode.underWay) {
      if (rest) setCompanionsAside(rest, episode.leapt);
      else if (score >= CALM) rest = withoutThoseThatLeapt(observation, episode.leapt);
    }
    if (rest) episode.held = [...rest.aside];
    episode.underWay ||= isUnderWay(episode, observation);
    if (episode.underWay) rest = null;
    const isBroad = !rest && score >= (episode.broad ? UNUSUAL : GROSS) && !isOnKnownGround(observation);
    episode.broadRun = isBroad ? episode.broadRun + 1 : 0;
    // Late in a narrow fault, another sensor may be out for a moment by chance.
    episode.broad ||= isBroad && (episode.events <= REST || episode.broadRun >= COUNTED);
    return { rest, hasCulprits, isBroad };
  }

  private countAsFalseAlarm(profile: Profile, learning: boolean): void {
    if (learning) profile.learnCalibration(this.episode.peaks);
    this.cooldown = 0;
  }

  private teach(profile: Profile, track: Track, taught: Examination | null, occasion: Occasion): void {
    const { score, vouched, withheld } = occasion;
    const { whole } = profile.observation;
    profile.learnState(track, taught);
    // A shutdown or a holiday in a history says nothing of how unusual the machine gets when it is at work.
    const isOddDay = vouched && (this.episode.run > SPIKE || profile.observation.isUnseasonal);
    if (taught === whole) return profile.learn(whole, score >= UNUSUAL, isOddDay ? Depth.ranks : Depth.calibration);
    const isCounted = this.cooldown === 0 && this.episode.events <= COUNTED && withheld.length === 0;
    if (taught && isCounted) taught.statistics.set(whole.statistics);
    if (taught) profile.learn(taught);
    else if (isCounted) profile.learnCalibration(whole.statistics);
    // So that the state is known for one of the machine's own if it comes back.
    else if (withheld.length === 0) profile.learnMode();
  }
}
