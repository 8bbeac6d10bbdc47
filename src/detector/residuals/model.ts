import { BaseModel, SHORTEST_HISTORY, type Origin } from '../base-model.js';
import { KindsKeeper } from '../kinds/keeper.js';
import { warmUp, type History } from '../learning/warm-up.js';
import type { DamexScore } from '../messages.js';
import { WARM_UP, type Assessor, type Model } from '../model.js';
import { Profile } from '../profile.js';
import { Attendance } from '../sensors/attendance.js';
import { Features } from '../sensors/features.js';
import { StateWords } from '../sensors/state-words.js';
import type { Snapshot } from '../snapshot.js';
import { fromParts, fromReference, toParts } from '../stored/model.js';
import { clamp, without } from '../vectors.js';
import { ResidualAssessor } from './assessor.js';

/** A requested history is kept whole up to this length. The rest of a longer one is learned event by event. */
const LONGEST_HISTORY = 2048;

/** The default method, for time series: it ranks how far each sensor is from what is expected of it. */
export class ResidualModel extends BaseModel implements Model {
  /** Null during the warm-up, so that a key that sends only a few events costs little. */
  profile: Profile | null = null;
  readonly warmsUpEachFeature = true;
  words!: StateWords;
  private history: History = [];

  get warm(): boolean {
    return this.profile !== null;
  }

  get progress(): number {
    return this.profile ? 1 : this.history.length / this.historyLength;
  }

  assessor(key: string, stored?: object): Assessor {
    return new ResidualAssessor(key, this, stored && 'method' in stored ? undefined : stored);
  }

  usualStep(feature: string): number {
    const j = this.features.indexOf(feature);
    return j === undefined ? 0 : (this.profile?.stepScale(j) ?? 0);
  }

  refit(): void {
    if (this.warm) this.kinds.start(true);
  }

  forget(sensors: readonly number[]): void {
    for (const j of sensors) this.attendance.forget(j);
    this.profile?.forget(sensors);
    this.history = this.history.map((event) => ({ ...event, readings: without(event.readings, sensors) }));
  }

  centre(j: number): number {
    if (this.profile) return this.profile.centre(j);
    return this.history.find(({ readings }) => Number.isFinite(readings[j]))?.readings[j] ?? NaN;
  }

  /** Keeps an event for the first fit, and makes that fit once there are enough. */
  warmUp(event: History[number], withheld: readonly number[]): void {
    this.history.push(withheld.length > 0 ? { ...event, readings: without(event.readings, withheld) } : event);
    if (this.history.length >= this.historyLength) this.settle();
  }

  settle(): void {
    if (this.profile) return this.profile.settle();
    if (this.history.length < SHORTEST_HISTORY) return;
    const profile = (this.profile = new Profile(this.settings.model, this.features.declared, this.train > 0));
    warmUp(profile, this.history, () =>
      this.countEvent(profile, this.kinds.catalogue.damexOf(profile.observation.pareto, profile.rankLevels())),
    );
    this.history = [];
  }

  /** Teaches DAMEX the profile's event in hand. */
  countEvent({ observation }: Profile, { extreme }: DamexScore): void {
    this.kinds.catalogue.countEvent(extreme ? observation.pareto : null);
  }

  /** Starts the warm-up again, but keeps the features and the kinds. */
  relearn(): void {
    this.life++;
    this.profile?.shelve();
    this.profile = null;
  }

  load(snapshot?: Snapshot, origin?: Origin): void {
    const { settings } = this;
    const stored = snapshot && (origin ? fromReference : fromParts)(snapshot, settings.model);
    ({ life: this.life, train: this.train, freeze: this.freeze } = (origin ?? stored)!);
    this.features = new Features(settings.features, stored?.features);
    this.words = new StateWords(settings.features, stored?.words);
    this.attendance = new Attendance(stored?.attendance?.slice());
    this.profile = stored?.profile
      ? new Profile(settings.model, this.features.declared, this.train > 0, stored.profile)
      : null;
    this.kinds = new KindsKeeper(settings, stored?.kinds);
    this.history = stored?.history ?? [];
  }

  snapshot(): Snapshot {
    const { life, train, freeze } = this;
    const [words, attendance] = [this.words.snapshot(), this.attendance.snapshot()];
    return toParts({
      life,
      train,
      freeze,
      features: this.features.snapshot(),
      ...(words && { words }),
      ...(attendance && { attendance }),
      history: [...this.history],
      profile: this.profile?.snapshot() ?? null,
      kinds: this.kinds.snapshot(),
    });
  }

  shelve(): void {
    this.profile?.shelve();
  }

  get bytes(): number {
    const size = this.features.names.length;
    const learned = this.profile?.bytes ?? this.history.length * (300 + 8 * size);
    return 1500 + 150 * size + this.attendance.bytes + learned + this.kinds.catalogue.bytes;
  }

  protected override grow(): void {
    this.profile?.grow();
  }

  protected quantile(j: number, share: number): number {
    return this.profile?.quantile(j, share) ?? NaN;
  }

  private get historyLength(): number {
    return clamp(this.train || WARM_UP, SHORTEST_HISTORY, LONGEST_HISTORY);
  }
}
