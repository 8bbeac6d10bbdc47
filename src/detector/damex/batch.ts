import { z } from 'zod';
import {
  digestBytes,
  digestOf,
  EMPTY_DIGEST,
  fromPoints,
  packDigests,
  pointsOf,
} from '../../extremes/rolling/digest.js';
import type { Digest } from '../../extremes/rolling/digest.js';
import { storedCount } from '../snapshot.js';
import { bytesOf } from '../vectors.js';
import { encode, extremesBytes, joined, NO_EXTREMES, packed, storedExtremesSchema, unpacked } from './extremes.js';
import type { Extreme, Extremes } from './extremes.js';
import type { RecentRecords } from './recent.js';
import { storedDigest } from './stored-digest.js';

/** Records are summed up this many at a time, and until then are among the recent ones. */
export const CHUNK = 128;
/** An extreme takes several times the memory until its chunk is summed up, so this many end the chunk early. */
const MOST_UNPACKED = 32;
/** A batch is at most a quarter of what is known, so only one full of faults has more of the extremes than this. */
const SHARE_OF_EXTREMES = 3 / 8;

export const storedBatchSchema = z.object({
  digests: z.array(storedDigest),
  radii: storedDigest,
  extremes: storedExtremesSchema,
  rowRadii: z.array(z.number()),
  rowExtremes: storedExtremesSchema,
  unusual: storedCount,
});
type StoredBatch = z.infer<typeof storedBatchSchema>;

/** The records since the last refit, summed up. None of them is learned until the whole batch has been judged. */
export class Batch {
  /** How many of them were unusual. */
  unusual: number;
  private digests: Digest[];
  private radii: Digest;
  private extremes: Extremes;
  /** The chunk under way, which is the last of the recent records. Its extremes' ages count down from its start. */
  private rowRadii: number[];
  private rowExtremes: Extreme[];

  constructor(
    private readonly recent: RecentRecords,
    stored?: StoredBatch,
  ) {
    this.unusual = stored?.unusual ?? 0;
    this.digests = packDigests(stored?.digests.map(fromPoints) ?? []);
    this.radii = stored ? fromPoints(stored.radii) : EMPTY_DIGEST;
    this.extremes = stored?.extremes ?? NO_EXTREMES;
    this.rowRadii = [...(stored?.rowRadii ?? [])];
    this.rowExtremes = unpacked(stored?.rowExtremes ?? NO_EXTREMES);
  }

  get records(): number {
    return this.extremes.records + this.rowRadii.length;
  }

  /** @param pareto Null unless the record is large enough to be among the extremes. */
  add(values: Float64Array, radius: number, pareto: Float64Array | null): void {
    this.recent.add(values);
    const rows = this.rowRadii.push(radius);
    if (pareto) this.rowExtremes.push({ age: -rows, codes: encode(pareto) });
    if (rows >= CHUNK || this.rowExtremes.length >= MOST_UNPACKED) this.sum();
  }

  forget(features: readonly number[]): void {
    this.digests = this.digests.map((digest, j) => (features.includes(j) ? EMPTY_DIGEST : digest));
  }

  sum(): { digests: readonly Digest[]; radii: Digest; extremes: Extremes } {
    const rows = this.rowRadii.length;
    if (rows > 0) {
      this.digests = this.recent.digests(rows, this.digests);
      this.radii = digestOf(new Float64Array(this.rowRadii), this.radii);
      const latest = this.rowExtremes.map(({ age, codes }) => ({ age: age + rows, codes }));
      this.extremes = joined(this.extremes, packed(latest, rows), Infinity, SHARE_OF_EXTREMES);
      [this.rowRadii, this.rowExtremes] = [[], []];
    }
    return { digests: this.digests, radii: this.radii, extremes: this.extremes };
  }

  snapshot(): StoredBatch {
    const { digests, radii, extremes, unusual } = this;
    const chunk = { rowRadii: [...this.rowRadii], rowExtremes: packed(this.rowExtremes, 0) };
    return { digests: digests.map(pointsOf), radii: pointsOf(radii), extremes, unusual, ...chunk };
  }

  get bytes(): number {
    const chunk = 8 * CHUNK + this.rowExtremes.reduce((bytes, { codes }) => bytes + bytesOf(codes), 0);
    return this.digests.reduce(
      (bytes, digest) => bytes + digestBytes(digest),
      3000 + chunk + extremesBytes(this.extremes),
    );
  }
}
