import { Features } from './features.js';
import { UNUSUAL, type Lesson } from './holdback.js';
import { KindsKeeper } from './kinds-keeper.js';
import type { ClusterSummary, DamexScore, ModelSummary } from './messages.js';
import { fitHistory, type History } from './profile/history.js';
import { Profile } from './profile/profile.js';
import { Observation } from './profile/observation.js';
import { RollingRanks } from './ranks/rolling-ranks.js';
import type { RecentPast } from './recent-past.js';
import type { RefitJob, RefitOutcome } from './refit.js';
import { rounded } from './results.js';
import { thresholdOf, type DetectorSettings } from './settings.js';
import { restoring, type Snapshot } from './snapshot.js';
import { stillnessScore } from './stillness.js';
import { fromParts, toParts, type StoredModel } from './stored-model.js';
import { clamp } from './vectors.js';

export const WARM_UP = 256;
/** A requested history is kept whole between these lengths. The rest of a longer one is learned event by event. */
const SHORTEST_HISTORY = 16;
const LONGEST_HISTORY = 2048;
/** The share of normal readings on either side of a feature's band. */
const OUTSIDE_BAND = 0.005;

/** How a model begins. */
export interface Start {
  /** A fitted model to begin from, in place of a warm-up. */
  reference?: Snapshot;
  /** Take this many events of each key as history: learn them all, and score none. */
  train?: number;
  /** Learn nothing after the warm-up, the history or the reference. */
  freeze?: boolean;
}

/** Everything that is learned. One key has it to itself, or the keys of a partition share it. */
export class Model {
  features!: Features;
  profile!: Profile;
  private ranks!: RollingRanks;
  kinds!: KindsKeeper;
  /** Buffers for the event in hand. */
  observation = new Observation(0);
  private levels = new Float64Array(0);
  readonly threshold: number;
  train = 0;
  freeze = false;
  /** The events of the warm-up; null once it is over. */
  private history: History | null = [];
  private life = 0;

  constructor(
    readonly settings: DetectorSettings,
    { reference, train = 0, freeze = false }: Start = {},
  ) {
    this.threshold = thresholdOf(settings.alert);
    restoring('the reference model', () => this.load(reference && fromParts(reference)));
    this.train = train;
    this.freeze = freeze;
  }

  /** The notes say what changed settings made the model forget. */
  static restore(settings: DetectorSettings, snapshot: Snapshot): { model: Model; notes: string[] } {
    const model = new Model(settings);
    restoring('the model', () => model.load(fromParts(snapshot)));
    const notes = model.features.redeclared.map(
      (name) => `the kind of feature ${JSON.stringify(name)} changed, so it is learned anew`,
    );
    return { model, notes };
  }

  get warm(): boolean {
    return this.history === null;
  }

  get progress(): number {
    return this.history ? this.history.length / this.historyLength : 1;
  }

  /** The refit to run, if any. It is the same object until it is settled. */
  get pendingRefit(): RefitJob | null {
    return this.kinds.pending;
  }

  /** Whether the pending refit must be settled before the next event. */
  get blocked(): boolean {
    return this.kinds.blocked;
  }

  /** @param outcome Null if the refit failed, which keeps the last good fit. */
  settleRefit(outcome: RefitOutcome | null): void {
    this.kinds.settle(outcome);
  }

  /** The index of each named feature, making room for new ones; null if there would be too many. */
  layout(names: readonly string[]): Int32Array | null {
    const layout = this.features.layout(names);
    if (this.observation.size !== this.features.names.length) this.grow();
    return layout;
  }

  /** Keeps the event in hand for the first fit, and makes that fit once there are enough. */
  warmUp(key: string): void {
    const { time, readings } = this.observation;
    const kept = this.history?.push({ key, time, readings: readings.slice() }) ?? 0;
    if (kept >= this.historyLength) this.settle();
  }

  /** Puts all that was learned to use now, ending a warm-up that has enough events. */
  settle(): void {
    if (this.history) {
      if (this.history.length < SHORTEST_HISTORY) return;
      const normal = fitHistory(this.profile, this.history, UNUSUAL);
      this.history = null;
      for (const readings of normal) this.ranks.add(readings);
      this.ranks.flush();
      for (const readings of normal) this.kinds.catalogue.observe(this.rank(readings));
    }
    this.profile.settle();
  }

  /** Scores the event in hand, and moves its key's past on. */
  measure({ traces, gauges }: RecentPast, learning: boolean): { score: number; damex: DamexScore } {
    const { profile, observation, kinds } = this;
    kinds.advance();
    profile.look(observation, traces, learning);
    const score = rounded(Math.max(profile.score(observation), stillnessScore(this, gauges)));
    return { score, damex: kinds.catalogue.observe(this.rank(observation.readings)) };
  }

  /** Learns from the event in hand. */
  learn(lesson: Lesson): void {
    if (lesson === 'nothing') return;
    if (lesson !== 'moments') this.profile.calibration.learn(this.observation);
    if (lesson === 'calibration') return;
    this.profile.learn(this.observation, lesson === 'everything');
    this.ranks.add(this.observation.readings);
  }

  /** Starts the warm-up again, but keeps the features and the kinds. */
  relearn(): void {
    const { model } = this.settings;
    this.life++;
    this.profile = new Profile(model, this.features.declared);
    this.ranks = new RollingRanks(model.window);
    this.history = [];
    this.grow();
  }

  reset(): void {
    this.life++;
    this.load();
  }

  /** @param offset How far a key's accepted level lies from the model's, for each feature. */
  summary(offset: (feature: number) => number = () => 0): ModelSummary {
    const { names } = this.features;
    const features = names.map((name, j) => {
      const [low, median, high] = [OUTSIDE_BAND, 0.5, 1 - OUTSIDE_BAND].map(
        (share) => this.ranks.table.quantile(j, share) + offset(j),
      );
      return { name, band: Number.isNaN(median) ? null : { low, median, high } };
    });
    return {
      threshold: this.threshold,
      fits: this.kinds.fits,
      features: features.filter((_, j) => !this.features.isRetired(j)),
      clusters: this.clusters(),
    };
  }

  clusters(): ClusterSummary[] {
    return this.kinds.catalogue.summary(this.features.names);
  }

  snapshot(): Snapshot {
    const { life, train, freeze } = this;
    return toParts({
      life,
      train,
      freeze,
      features: this.features.snapshot(),
      history: this.history && [...this.history],
      profile: this.profile.snapshot(),
      ranks: this.ranks.snapshot(),
      kinds: this.kinds.snapshot(),
    });
  }

  /** An estimate of the memory that it holds. */
  get bytes(): number {
    const { size } = this.observation;
    const history = (this.history?.length ?? 0) * (250 + 8 * size);
    return 3000 + 150 * size + history + this.profile.bytes + this.ranks.bytes + this.kinds.catalogue.bytes;
  }

  private rank(readings: Float64Array): Float64Array {
    this.ranks.table.rank(readings, this.levels);
    return this.levels;
  }

  private get historyLength(): number {
    return clamp(this.train || WARM_UP, SHORTEST_HISTORY, LONGEST_HISTORY);
  }

  private load(stored?: StoredModel): void {
    const { settings } = this;
    this.features = new Features(settings.features, stored?.features);
    this.profile = new Profile(settings.model, this.features.declared, stored?.profile);
    this.ranks = new RollingRanks(settings.model.window, stored?.ranks);
    this.kinds = new KindsKeeper(settings, stored?.kinds);
    this.history = stored ? stored.history : [];
    if (stored) ({ life: this.life, train: this.train, freeze: this.freeze } = stored);
    this.grow();
  }

  private grow(): void {
    const size = this.features.names.length;
    this.profile.grow();
    this.observation = new Observation(size);
    this.levels = new Float64Array(2 * size);
  }
}
