import { scoreByCounts } from '../../extremes/damex/damex.js';
import { countOf } from '../../extremes/damex/face-counts.js';
import { faceOf } from '../../extremes/damex/faces.js';
import type { Margin } from '../../extremes/rolling/margin.js';
import { argMax } from '../../extremes/vectors.js';
import type { Span } from '../duration.js';
import { KindsKeeper } from '../kinds/keeper.js';
import type { Cluster, DamexScore } from '../messages.js';
import { rounded } from '../results.js';
import type { DetectorSettings } from '../settings.js';
import { CALM } from '../terms.js';
import { NO_NUMBERS } from '../vectors.js';
import { Batch, CHUNK } from './batch.js';
import { blameOf, evidenceOf, type Blamed } from './blame.js';
import { chanceOf, fitBytes, fitExtremes, rarityIn, type DamexFit } from './fit.js';
import { Past } from './past.js';
import { RecentRecords } from './recent.js';
import { recentOf, type StoredRecords } from './stored.js';
import { Streak } from './streak.js';

/** A batch is this part of what is known, so that a young detector refits often. */
const BATCH_SHARE = 1 / 4;
const LONGEST_BATCH = 4096;
/** Once the unusual records that were held back are this part of what is known, they are normal too. */
const MOST_HELD_SHARE = 1 / 4;

/** How unusual one record is. */
export interface Verdict {
  /** -log10 of the chance that a normal record is this unusual. */
  score: number;
  damex: DamexScore;
  /** Its ranks, at 2j for feature j being high and 2j + 1 for it being low. The next verdict overwrites them. */
  pareto: Float64Array;
}

interface Learned {
  past: Past;
  fit: DamexFit;
}

/**
 * The papers' detector, for independent records: rolling ranks, DAMEX's faces, and the mixture's kinds.
 *
 * A record has one value for each feature, NaN where it is missing; later records may be longer. For each, call
 * `advance`, then `judge`, which changes nothing, then `learn` if it may be learned.
 */
export class RecordDetector {
  readonly kinds: KindsKeeper;
  private learned: Learned | null = null;
  private revision: number;
  /** The latest records, which the first fit is made from, and the one after a change of state. */
  private recent: RecentRecords;
  private batch: Batch;
  private streak: Streak;
  /** The unusual records of the batches that have been held back in a row. */
  private held: number;
  /** Of the record that was judged last. */
  private ranks = NO_NUMBERS;

  /** @param warmUp How many records the first fit needs. */
  constructor(
    private readonly settings: DetectorSettings,
    private readonly warmUp: number,
    stored?: StoredRecords,
  ) {
    this.kinds = new KindsKeeper(settings, stored?.kinds);
    if (stored?.learned) this.adopt(Past.restore(stored.learned.past), stored.learned.fit);
    this.revision = stored?.revision ?? 0;
    // A stored chunk may be longer than today's, and needs all its records.
    const capacity = this.learned ? Math.max(CHUNK, stored!.batch.rowRadii.length + 1) : warmUp;
    this.recent = new RecentRecords(capacity, stored && recentOf(stored));
    this.batch = new Batch(this.recent, stored?.batch);
    this.streak = new Streak(stored?.streak);
    this.held = stored?.held ?? 0;
  }

  /** Of the warm-up, from 0 to 1. */
  get progress(): number {
    return this.learned ? 1 : this.recent.size / this.warmUp;
  }

  /** Undefined during the warm-up. */
  margin(feature: number): Margin | undefined {
    return this.learned?.past.margin(feature);
  }

  /** A feature's median, or during the warm-up its first value. NaN if there is none. */
  centre(feature: number): number {
    return this.margin(feature)?.median ?? this.recent.first(feature);
  }

  /** Installs the refit that is due, and starts the next when its time has come. */
  advance(names: readonly string[]): void {
    if (!this.learned) return;
    const { past } = this.learned;
    const fit = this.kinds.install(names)?.damex;
    if (fit) this.adopt(past, fit);
    const longest = Math.min(LONGEST_BATCH, BATCH_SHARE * this.settings.model.window);
    if (this.batch.records >= Math.min(BATCH_SHARE * past.extremes.records, longest)) this.refit();
    this.kinds.advance(names);
    this.kinds.catalogue.countEvent();
  }

  /** Null during the warm-up. */
  judge(values: Float64Array): Verdict | null {
    if (!this.learned) return null;
    const { past, fit } = this.learned;
    if (this.ranks.length !== 2 * values.length) this.ranks = new Float64Array(2 * values.length);
    const pareto = past.pareto(values, false, this.ranks);
    const damex = scoreByCounts(fit.damex, pareto, (face) => countOf(fit.damex.faces, face));
    const chance = damex.extreme
      ? chanceOf(fit, rarityOf(pareto, damex.radius, this.learned))
      : Math.max(past.radii.shareFrom(damex.radius), chanceOf(fit, 0));
    return { score: rounded(Math.log10(1 / chance)), damex, pareto };
  }

  blame({ pareto }: Verdict): Blamed[] {
    return blameOf(pareto, this.learned!.fit.damex);
  }

  /** The kind of an anomaly, which this counts as one occurrence of it. */
  label({ pareto }: Verdict, names: readonly string[], time: number | null): Cluster {
    return this.kinds.catalogue.label(evidenceOf(pareto, this.learned!.past.extremes.records), names, time, false);
  }

  /** @param vouched Whether the record is known to be normal, whatever its score. */
  learn(values: Float64Array, verdict: Verdict | null, time: number | null, vouched = false): void {
    const { recent, batch, learned } = this;
    if (!learned || !verdict) {
      recent.add(values);
      if (recent.size >= this.warmUp) this.restart();
      return;
    }
    const { radius } = verdict.damex;
    batch.add(values, radius, radius >= learned.past.leastRadius ? verdict.pareto : null);
    const unusual = !vouched && verdict.score >= CALM;
    if (unusual) batch.unusual++;
    this.streak.note(unusual, time);
  }

  /** Ends the batch and starts a refit. One is under way most of the time, so an urgent one takes its place. */
  refit(urgent = false): void {
    const { learned, kinds } = this;
    if (!learned || (kinds.busy && !urgent)) return;
    const { extremes } = this.endBatch(learned);
    const isFitted = !kinds.busy && extremes === learned.past.extremes;
    kinds.cancel();
    kinds.start(urgent, isFitted ? undefined : extremes);
  }

  /** Puts all that was learned to use now, ending the warm-up if it has at least `fewest` records. */
  settle(fewest: number): void {
    if (this.learned) this.fitNow(this.endBatch(this.learned));
    else if (this.recent.size >= fewest) this.restart();
  }

  /** Whether most records have been unusual for this long. */
  hasChangedFor(span: Span): boolean {
    return this.streak.hasLasted(span);
  }

  /** Takes the latest records as normal: in place of the past if most are unusual, and otherwise beside it. */
  accept(): void {
    if (this.streak.isOn) return this.restart();
    this.batch.unusual = 0;
    this.settle(Infinity);
  }

  /** Forgets the ranks of some features, which are then learned anew. */
  forget(features: readonly number[]): void {
    this.recent.forget(features);
    this.batch.forget(features);
    if (this.learned) this.adopt(this.learned.past.without(features), this.learned.fit);
  }

  /** Keeps only what another detector needs to start from this one. */
  condense(): void {
    if (this.learned) this.startFrom(this.learned.past.condensed(), []);
  }

  snapshot(): StoredRecords {
    const { revision, learned, held } = this;
    return {
      revision,
      learned: learned && { past: learned.past.snapshot(), fit: learned.fit },
      recent: this.recent.rows(),
      batch: this.batch.snapshot(),
      streak: this.streak.snapshot(),
      held,
      kinds: this.kinds.snapshot(),
    };
  }

  get bytes(): number {
    const { learned, recent, batch, kinds } = this;
    // The next fit waits beside this one for most of the time.
    const known = learned ? learned.past.bytes + 2 * fitBytes(learned.fit) : 0;
    // A refit under way has its own copy of the kinds, which is about half their size in memory.
    const job = kinds.busy ? kinds.catalogue.bytes / 2 : 0;
    return known + recent.bytes + batch.bytes + kinds.catalogue.bytes + job;
  }

  private endBatch({ past, fit }: Learned): Past {
    const { batch } = this;
    const { window, acceptAfter } = this.settings.model;
    if (batch.records === 0) return past;
    // A batch with no unusual record was vouched for, or has nothing to hold back.
    const isSurge = batch.unusual > 0 && past.isSurge(batch);
    this.held = isSurge ? this.held + batch.unusual : 0;
    const hasLasted = acceptAfter !== 'never' && this.held - batch.unusual > MOST_HELD_SHARE * past.extremes.records;
    const next = isSurge && !hasLasted ? past.withDriftOf(batch, window) : past.with(batch, window);
    this.batch = new Batch(this.recent);
    this.adopt(next, fit);
    return next;
  }

  private restart(): void {
    this.startFrom(Past.of(this.recent, this.warmUp, this.settings.model.window), this.recent.rows());
  }

  private startFrom(past: Past, recent: readonly Float64Array[]): void {
    this.recent = new RecentRecords(CHUNK, recent);
    [this.batch, this.streak, this.held] = [new Batch(this.recent), new Streak(), 0];
    this.fitNow(past);
  }

  private fitNow(past: Past): void {
    // The fit that is under way is of an older past.
    this.kinds.cancel();
    this.adopt(past, fitExtremes(past.extremes));
  }

  private adopt(past: Past, fit: DamexFit): void {
    this.learned = { past, fit };
    this.revision++;
  }
}

function rarityOf(pareto: Float64Array, radius: number, { past, fit }: Learned): number {
  // A new feature is in no face yet. Ranks give every feature a mass of one, which is k records.
  if (past.isNew(argMax(pareto) >> 1)) return radius / fit.damex.k;
  const face = faceOf(fit.damex, pareto).filter((j) => !past.isNew(j >> 1));
  return rarityIn(fit.damex.faces, face, radius);
}
