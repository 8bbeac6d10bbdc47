import type { z } from 'zod';
import { lasts } from '../duration.js';
import type { PagingReason } from '../messages.js';
import { thresholdOf, type DetectorSettings } from '../settings.js';
import type { Burst, storedIncidentsSchema } from './stored.js';

/** An anomaly this far above the threshold pages at once. */
const GROSS_BY = 2.2;
/** But a gross burst of so few anomalies is a blip, and after this many lately, one pages only if it scores twice theirs. */
const LONGEST_BLIP = 2;
const TIRING_BLIPS = 2;
const BLIPS_KEPT = 1 - 1 / 3000;
/** Short of that, scores from this far under the threshold go into a cumulative sum, which pages at this height. */
const CUSUM_FROM = 0.9;
const CUSUM_TO_PAGE = 20;

/** `urge` is the cumulative sum. */
type Stored = Pick<z.infer<typeof storedIncidentsSchema>, 'urge' | 'blips'>;

/** Decides when a burst of anomalies is worth a page. */
export class Pager {
  private readonly threshold: number;
  private cusum: number;
  private readonly blips: Stored['blips'];

  constructor(
    private readonly settings: DetectorSettings,
    { urge, blips }: Stored = { urge: 0, blips: { count: 0, score: 0 } },
  ) {
    this.threshold = thresholdOf(settings.alert);
    this.cusum = urge;
    this.blips = { ...blips };
  }

  /** For every score of a key that is not muted. */
  note(score: number): void {
    this.cusum = Math.max(0, this.cusum + score - this.threshold + CUSUM_FROM);
    this.blips.count *= BLIPS_KEPT;
  }

  /** For an anomaly that is in no incident yet. The first rule that holds decides. */
  judge(burst: Burst, isTimed: boolean): PagingReason {
    const { openAfter } = this.settings.incidents;
    if (openAfter !== 'auto')
      return lasts(openAfter, burst.figures.events, 0, isTimed ? burst.troubledFor : null) ? 'open-after' : 'too-early';
    if (this.isAnotherBlip(burst)) return 'repeated-blip';
    if (this.isGross(burst)) return 'gross';
    return this.cusum >= CUSUM_TO_PAGE ? 'sustained' : 'too-early';
  }

  /** For a burst that has ended, whether or not it paged. */
  end(burst: Burst | null): void {
    const { blips } = this;
    if (burst && burst.figures.events <= LONGEST_BLIP && this.isGross(burst))
      blips.score += (burst.figures.peakScore! - blips.score) / ++blips.count;
    this.cusum = 0;
  }

  snapshot(): Stored {
    return { urge: this.cusum, blips: { ...this.blips } };
  }

  private isAnotherBlip({ figures }: Burst): boolean {
    const { count, score } = this.blips;
    return count >= TIRING_BLIPS && figures.events <= LONGEST_BLIP && figures.peakScore! < 2 * score;
  }

  private isGross({ figures }: Burst): boolean {
    return (figures.peakScore ?? 0) >= this.threshold + GROSS_BY;
  }
}
