/** What a detection method provides. `methods.ts` picks one by `model.method`. */
import type {
  ClusterSummary,
  Dismissal,
  Incident,
  LearningReason,
  ModelSummary,
  Reading,
  Result,
  Tags,
} from './messages.js';
import type { RefitJob, RefitOutcome } from './refit.js';
import type { DetectorSettings } from './settings.js';
import type { Snapshot } from './snapshot.js';

export const WARM_UP = 256;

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
export interface Model {
  readonly settings: DetectorSettings;
  /** It is replaced and never changed. A place may pass from a feature that has vanished to a new one. */
  readonly featureNames: readonly string[];
  readonly train: number;
  readonly freeze: boolean;
  /** Whether a feature that it does not know warms up by itself, beside those that it does. */
  readonly warmsUpEachFeature?: boolean;
  /** Whether the warm-up is over, and how far it has come, from 0 to 1. */
  readonly warm: boolean;
  readonly progress: number;
  /** The refit to run, if any. It is the same object until it is settled. */
  readonly pendingRefit: RefitJob | null;
  /** Whether the pending refit must be settled before the next event. */
  readonly blocked: boolean;
  /** An estimate of the memory that it holds. */
  readonly bytes: number;

  /** @param stored A stream's snapshot, of which the assessor takes what still fits this model. */
  assessor(key: string, stored?: object): Assessor;
  /** Starts a refit, unless one is under way. */
  refit(): void;
  /** @param outcome Null if the refit failed, which keeps the last good fit. */
  settleRefit(outcome: RefitOutcome | null): void;
  /** Puts all that was learned to use now, ending a warm-up that has enough events. */
  settle(): void;
  /** Forgets everything, and starts again from a warm-up or from the reference. */
  reset(reference?: Snapshot): void;
  /** How far a feature usually moves from one event to the next; 0 if that is not known. */
  usualStep(feature: string): number;
  nameCluster(id: string, name: string | null): void;
  clusters(): ClusterSummary[];
  summary(): ModelSummary;
  snapshot(): Snapshot;
  /** A copy that takes less memory, with only what another key needs to start from it. */
  condensed?(): Model;
  /** For a model that is being dropped: frees at once the memory that the collector cannot see. */
  shelve(): void;
}

/** What the stream knows about the event in hand. */
export interface Circumstances {
  /** Milliseconds since the last event that count as time lived; NaN if that is not known. */
  gap: number;
  /** Whether the event comes after a pause that is out of keeping with the key's pace, or names another run. */
  afterBreak: boolean;
  /** The latest text of each of the key's tags. */
  tags?: Tags;
  /** Whether it is part of a declared history, which is learned and not scored. */
  inHistory: boolean;
  learning: boolean;
  /** Features whose readings break a rule. They are scored as usual, and never learned or accepted. */
  withheld?: readonly string[];
  /** Events since the key's last anomaly; infinite if there has been none. */
  sinceAnomaly: number;
  /** Whether anomalies are going on, whether or not they are an incident yet. */
  inTrouble: boolean;
}

/** An episode of trouble that is no fault after all: it is being learned as normal, or has been. */
export type Adaptation = 'under-way' | 'complete';

export type FalseAlarm = Pick<Incident, 'id' | 'openedAt' | 'contributors'>;

/** One key's use of a model: it scores the key's events, teaches the model the normal ones, and keeps the key's past. */
export interface Assessor {
  /** The false alarms that stand dismissed, the oldest first. */
  readonly dismissals: Dismissal[];
  /** The features that were reported as missing, and have given nothing since. */
  readonly missing: string[];
  /** How many features of the last event the model had no room for. */
  readonly unwatched: number;
  /** Why the last event was learned or was not, if the method can say. */
  readonly reason?: LearningReason;
  readonly bytes: number;

  assess(reading: Reading, circumstances: Circumstances): Result;
  /**
   * Straight after `assess`, unless it skipped the event: writes from `at` on, for each of the model's `featureNames`,
   * the reading and what was expected of it, as a contributor gives them. Either may be NaN.
   */
  sample(out: Float64Array, at: number): void;
  /** After a scored event of a key that is learning: adapts to a change that has come to stay. */
  adapt(): Adaptation | null;
  /** Takes the present state as normal, but for these features. `trouble` is the open incident. False if there is no model yet to do that with. */
  accept(except?: readonly string[], trouble?: FalseAlarm | null): boolean;
  /** Forgets these features, as when their sensors are replaced. A model that keys share keeps what it knows of them. */
  forget(features: readonly string[]): void;
  dismissIncident(incident: FalseAlarm): void;
  undismiss(): void;
  /** The model as this key sees it. */
  summary(): ModelSummary;
  /** Fields to store among the stream's own. */
  snapshot(): object;
  shelve(): void;
}
