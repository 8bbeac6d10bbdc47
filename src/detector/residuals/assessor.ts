import { z } from 'zod';
import { contributorsOf, expectDespite } from '../explain.js';
import { Occurrence } from '../kinds/occurrence.js';
import { acceptLevels, refineLevels, rescaledSince } from '../learning/acceptance.js';
import { Dismissals, storedDismissalsSchema } from '../learning/dismissals.js';
import { Policy, storedPolicySchema } from '../learning/policy.js';
import type { Dismissal, LearningReason, ModelSummary, Reading, Result } from '../messages.js';
import type { Adaptation, Assessor, Circumstances, FalseAlarm } from '../model.js';
import type { Moment, Profile } from '../profile.js';
import { scored, TOO_MANY_FEATURES, unreadable, warming } from '../results.js';
import { apportionBlame, examineWithoutCulprits } from '../score/blame.js';
import { readEvent } from '../sensors/reading.js';
import { storedCount } from '../snapshot.js';
import { CALM, Symptom } from '../terms.js';
import { NO_NUMBERS } from '../vectors.js';
import type { ResidualModel } from './model.js';
import { Past, storedPastSchema } from './past.js';
import { scoreEvent } from './scoring.js';

/** An anomaly within this many events of the last one belongs to the same occurrence, as do all of an incident. */
const SAME_OCCURRENCE = 20;
const NONE: readonly never[] = [];

const storedSchema = storedPastSchema.extend({
  policy: storedPolicySchema,
  dismissals: storedDismissalsSchema,
  unwatched: storedCount.optional(),
});

/** Takes one key's events through the stages of the default method. */
export class ResidualAssessor implements Assessor {
  unwatched: number;
  reason?: LearningReason;
  private past: Past;
  private policy: Policy;
  private readonly excused: Dismissals;
  /** Of the event in hand: whether the machine was idle before it, its readings, and the sensors not to learn from. */
  private wasIdle = false;
  private readings = NO_NUMBERS;
  private withheld: readonly number[] = NONE;
  /** How far it has been examined. `troubled` is short of an anomaly, but may have a culprit. */
  private state: 'unscored' | 'calm' | 'troubled' | 'blamed' = 'unscored';

  constructor(
    private readonly key: string,
    private readonly model: ResidualModel,
    snapshot?: object,
  ) {
    const stored = snapshot && storedSchema.parse(snapshot);
    this.policy = new Policy(model.settings.model.acceptAfter, stored?.policy);
    this.excused = new Dismissals(stored?.dismissals);
    this.unwatched = stored?.unwatched ?? 0;
    // The model may not be the one it was stored with: the scope can change, and a shared model can be reset.
    this.past = new Past(stored && stored.features.length <= model.featureNames.length ? stored : undefined);
  }

  get dismissals(): Dismissal[] {
    return this.excused.list();
  }

  get missing(): string[] {
    return this.past.missing;
  }

  get bytes(): number {
    return this.past.bytes + this.excused.bytes;
  }

  assess(event: Reading, circumstances: Circumstances): Result {
    const { model, past } = this;
    const reading = model.words.numbered(event, circumstances.tags);
    const { features, profile } = model;
    this.state = 'unscored';
    this.reason = undefined;
    this.wasIdle = profile?.idle ?? false;
    this.unwatched = model.admit(reading, circumstances.learning);
    this.withheld = circumstances.withheld?.length ? features.indicesOf(circumstances.withheld) : NONE;
    past.align(features.names);
    const readings = (this.readings = profile?.observation.readings ?? new Float64Array(features.names.length));
    if (!readEvent(reading, model, past.track.gauges, readings)) return unreadable(reading, this.unwatched);
    const result = profile ? this.scoreAndLearn(reading, profile, circumstances) : this.warmUp(reading, circumstances);
    if (this.unwatched > 0) result.reason = TOO_MANY_FEATURES;
    return result;
  }

  sample(out: Float64Array, at: number): void {
    const { readings, state } = this;
    const { features, profile } = this.model;
    const { gauges } = this.past.track;
    const observation = state === 'unscored' ? undefined : profile?.observation;
    if (observation && state === 'calm') observation.whole.expectAll();
    if (observation && state === 'troubled') examineWithoutCulprits(observation).expectAll();
    for (let j = 0; j < readings.length; j++) {
      const declared = features.declared[j];
      out[at++] = Number.isNaN(readings[j]) ? NaN : gauges.ownValue(j, readings[j], declared);
      out[at++] = observation ? gauges.ownExpected(j, readings[j], observation.expectations[j], declared) : NaN;
    }
  }

  /** The trouble may be a start from idle, after which everything is learned again. */
  adapt(): Adaptation | null {
    const { model, policy } = this;
    const { profile } = model;
    if (!profile || !policy.troubled || this.withheld.length > 0) return null;
    if (this.wasIdle && !profile.idle) {
      model.relearn();
      this.past = new Past();
      this.policy = new Policy(model.settings.model.acceptAfter);
      return 'complete';
    }
    const underWay = policy.admitting || profile.observation.symptoms.includes(Symptom.missing);
    if (policy.hasLasted(profile) && this.accept()) return 'complete';
    return underWay ? 'under-way' : null;
  }

  accept(except: readonly string[] = NONE): boolean {
    const { features, profile } = this.model;
    if (!profile) return false;
    this.past.align(features.names);
    this.learnAnew(acceptLevels(profile, this.past.track, features.indicesOf(except)));
    this.policy.accept();
    return true;
  }

  forget(names: readonly string[]): void {
    const { model, past } = this;
    const sensors = model.features.indicesOf(names);
    past.align(model.featureNames);
    for (const j of sensors) past.forget(j);
    this.excused.forget(names);
    this.policy.release(sensors);
    if (this.ownsModel) model.forget(sensors);
  }

  dismissIncident(incident: FalseAlarm): void {
    const { features, profile } = this.model;
    this.past.occurrence = new Occurrence();
    this.excused.add(incident, (feature) => {
      const j = features.indexOf(feature);
      return profile && j !== undefined ? profile.scale(j) : 0;
    });
  }

  undismiss(): void {
    this.excused.undo();
  }

  /** Its bands follow the levels that were accepted for the key. */
  summary(): ModelSummary {
    return this.model.summary((j) => this.past.offset(j, this.model.featureNames[j]));
  }

  snapshot(): z.infer<typeof storedSchema> {
    const { past, policy, excused, unwatched } = this;
    return {
      ...past.snapshot(),
      policy: policy.snapshot(),
      dismissals: excused.snapshot(),
      ...(unwatched > 0 && { unwatched }),
    };
  }

  shelve(): void {
    this.past.track.shelve();
  }

  private warmUp(reading: Reading, { gap }: Circumstances): Result {
    const { key, model, readings } = this;
    this.past.cadence.note(gap);
    model.warmUp({ key, time: reading.time ?? NaN, readings }, this.withheld);
    return warming(reading, model.progress);
  }

  private scoreAndLearn(reading: Reading, profile: Profile, circumstances: Circumstances): Result {
    const { model } = this;
    const { track } = this.past;
    const { gap, afterBreak, inHistory } = circumstances;
    const moment = { time: reading.time ?? NaN, gap, continuity: this.past.follow(profile, gap, afterBreak) };
    model.kinds.advance(model.features.names);

    const scores = scoreEvent(model, profile, track, moment, this.excused);
    const progress = inHistory ? model.progress : profile.progress;
    const result = inHistory || progress < 1 ? warming(reading, progress) : scored(reading, scores.told, scores.damex);
    this.state = scores.byRanks < CALM ? 'calm' : 'troubled';

    model.countEvent(profile, scores.damex);
    if (result.score !== null && result.score >= model.threshold)
      this.flag(result, reading.time, profile, circumstances);
    this.learn(profile, moment, scores.byRanks, circumstances);
    if (scores.isRepaired) track.gauges.revert();
    return result;
  }

  private get ownsModel(): boolean {
    return this.model.settings.model.scope === 'key';
  }

  private learn(profile: Profile, moment: Moment, score: number, circumstances: Circumstances): void {
    const { gap, afterBreak, inHistory, learning } = circumstances;
    const { past, policy, withheld } = this;
    const { track } = past;
    const { sinceAccepted } = policy;
    past.noteMissing(profile.observation);
    profile.note(moment, learning, withheld);
    if (sinceAccepted !== null) refineLevels(profile, track, sinceAccepted, withheld);
    const reason = policy.digest(profile, track, { score, gap, afterBreak, vouched: inHistory, learning, withheld });
    if (learning) this.reason = reason;
    // A model that other keys share keeps the steps that it has.
    past.notePace(gap, learning && this.ownsModel);
    track.keepDraft();
    if (sinceAccepted !== null && learning) this.learnAnew(rescaledSince(profile, track));
  }

  /** A model that other keys share keeps what it knows. */
  private learnAnew(sensors: readonly number[]): void {
    if (!this.ownsModel || sensors.length === 0) return;
    for (const j of sensors) this.past.forget(j);
    this.model.forget(sensors);
  }

  private flag(result: Result, time: number | null, { observation }: Profile, circumstances: Circumstances): void {
    const { past } = this;
    const { features, kinds } = this.model;
    const blames = apportionBlame(observation);
    const recent = circumstances.sinceAnomaly <= SAME_OCCURRENCE;
    const continues = (recent || circumstances.inTrouble) && past.occurrence.fits(blames, recent);
    if (!continues) past.occurrence = new Occurrence();
    past.occurrence.add(blames, observation.size);
    result.anomaly = true;
    result.cluster = kinds.catalogue.label(past.occurrence.evidence(), features.names, time, continues);
    result.contributors = contributorsOf(blames, observation, this.model, past.track);
    expectDespite(blames, observation);
    this.state = 'blamed';
  }
}
