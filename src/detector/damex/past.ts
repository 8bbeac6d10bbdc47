import { z } from 'zod';
import {
  digestOf,
  distanceBetween,
  EMPTY_DIGEST,
  fromPoints,
  pointsOf,
  sizeOf,
} from '../../extremes/rolling/digest.js';
import type { Digest } from '../../extremes/rolling/digest.js';
import { Margin } from '../../extremes/rolling/margin.js';
import { radiusOf } from '../../extremes/sample.js';
import { storedCount } from '../snapshot.js';
import type { Batch } from './batch.js';
import {
  encode,
  extremesBytes,
  joined,
  leastRadius,
  NO_EXTREMES,
  packed,
  storedExtremesSchema,
  type Extremes,
} from './extremes.js';
import type { RecentRecords } from './recent.js';
import { storedDigest } from './stored-digest.js';
import { hasSurged } from './surge.js';

/** A feature is ranked once it has this many values. */
const FEWEST_VALUES = 12;
/** Short of this many, its ranks are too coarse to be worth protecting. */
const YOUNG = 64;
/** A feature has moved when this share of its values has, beyond those of unusual records and what chance gives. */
const MOVED_SHARE = 0.05;
const KOLMOGOROV_CHANCE = 2;

const storedMarginSchema = z.tuple([storedDigest, storedDigest]);
export const storedPastSchema = z.object({
  margins: z.array(storedMarginSchema),
  ranked: z.array(storedCount),
  radii: storedMarginSchema,
  extremes: storedExtremesSchema,
});
type StoredMargin = z.infer<typeof storedMarginSchema>;
type StoredPast = z.infer<typeof storedPastSchema>;

const UNSEEN = new Margin();

/** What is known of the window's normal records: each feature's ranks, and the extremes. It is never changed. */
export class Past {
  readonly leastRadius: number;
  private readonly margins: readonly Margin[];

  private constructor(
    margins: readonly Margin[],
    /** For each feature, how many records have been learned since it had ranks. */
    private readonly ranked: readonly number[],
    /** The ranks of the records' radii, which score those that are not extreme. */
    readonly radii: Margin,
    readonly extremes: Extremes,
  ) {
    this.margins = Margin.pack(margins);
    this.leastRadius = leastRadius(extremes);
  }

  /** From the last `count` records alone, which have to be ranked among themselves. */
  static of(recent: RecentRecords, count: number, window: number): Past {
    const margins = recent.digests(count).map((digest) => UNSEEN.with(digest, window));
    const ranks = new Past(margins, [], UNSEEN, NO_EXTREMES);
    const rows = recent.rows(count).map((row) => ranks.pareto(row, true));
    const radii = digestOf(Float64Array.from(rows, radiusOf));
    const extremes = packed(
      rows.map((pareto, i) => ({ age: rows.length - 1 - i, codes: encode(pareto) })),
      rows.length,
    );
    const ranked = margins.map(({ size }) => (size < FEWEST_VALUES ? 0 : rows.length));
    return new Past(margins, ranked, UNSEEN.with(radii, window), extremes);
  }

  static restore({ margins, ranked, radii, extremes }: StoredPast): Past {
    const marginOf = ([older, newer]: StoredMargin) => new Margin(fromPoints(older), fromPoints(newer));
    return new Past(margins.map(marginOf), ranked, marginOf(radii), extremes);
  }

  margin(feature: number): Margin {
    return this.margins[feature] ?? UNSEEN;
  }

  /** Whether a feature came too late for the extremes to show its faces. */
  isNew(feature: number): boolean {
    return (this.ranked[feature] ?? 0) < this.extremes.records / 2;
  }

  /** Coordinate 2j for feature j being high, and 2j + 1 for it being low. A missing value is 1 in both. */
  pareto(values: Float64Array, among: boolean, into: Float64Array = new Float64Array(2 * values.length)): Float64Array {
    into.fill(1);
    for (let j = 0; j < Math.min(values.length, this.margins.length); j++) {
      if (Number.isNaN(values[j]) || this.margins[j].size < FEWEST_VALUES) continue;
      const rank = this.margins[j].pareto(values[j], among);
      into[2 * j + +(rank < 0)] = Math.abs(rank);
    }
    return into;
  }

  /** Whether the batch has more extreme values than chance gives. */
  isSurge(batch: Batch): boolean {
    return hasSurged(batch.sum().digests.map((latest, j) => ({ past: this.margin(j).whole, latest })));
  }

  with(batch: Batch, window: number): Past {
    const { digests, radii, extremes } = batch.sum();
    const margins = this.updated(digests, window, () => true);
    const ranked = this.margins.map(({ size }, j) =>
      size < FEWEST_VALUES ? 0 : (this.ranked[j] ?? 0) + batch.records,
    );
    return new Past(margins, ranked, this.radii.with(radii, window), joined(this.extremes, extremes, window));
  }

  /**
   * For a batch with faults in it. Leaving out only its unusual records would thin the tails, and those that pass for
   * normal would still be learned. So nothing is taken from it, except that a feature whose bulk has moved follows.
   */
  withDriftOf(batch: Batch, window: number): Past {
    const unusual = batch.unusual / batch.records;
    const follows = (margin: Margin, latest: Digest) => {
      const chance = KOLMOGOROV_CHANCE * Math.sqrt(1 / sizeOf(latest) + 1 / margin.size);
      return margin.size < YOUNG || distanceBetween(margin.whole, latest) > unusual + MOVED_SHARE + chance;
    };
    return new Past(this.updated(batch.sum().digests, window, follows), this.ranked, this.radii, this.extremes);
  }

  /** For a sensor that was replaced. */
  without(features: readonly number[]): Past {
    const margins = this.margins.map((margin, j) => (features.includes(j) ? UNSEEN : margin));
    const ranked = this.ranked.map((count, j) => (features.includes(j) ? 0 : count));
    return new Past(margins, ranked, this.radii, this.extremes);
  }

  /** With each feature's two halves of the window in one, which is half the size. */
  condensed(): Past {
    const margins = this.margins.map(({ whole }) => new Margin(EMPTY_DIGEST, whole));
    return new Past(margins, this.ranked, this.radii, this.extremes);
  }

  snapshot(): StoredPast {
    const halves = ({ older, newer }: Margin): StoredMargin => [pointsOf(older), pointsOf(newer)];
    const { margins, ranked, radii, extremes } = this;
    return { margins: margins.map(halves), ranked: [...ranked], radii: halves(radii), extremes };
  }

  get bytes(): number {
    return this.margins.reduce((sum, { bytes }) => sum + bytes, this.radii.bytes + extremesBytes(this.extremes));
  }

  private updated(digests: readonly Digest[], window: number, takes: (margin: Margin, latest: Digest) => boolean) {
    return Array.from({ length: Math.max(digests.length, this.margins.length) }, (_, j) => {
      const margin = this.margin(j);
      return j < digests.length && takes(margin, digests[j]) ? margin.with(digests[j], window) : margin;
    });
  }
}
