import { z } from 'zod';
import { sum } from '../../extremes/vectors.js';
import { storedCount } from '../snapshot.js';
import { Batch, storedBatchSchema } from './batch.js';
import { EMPTY_PANE, mergePanes, paneBytes, storedPaneSchema, type Pane } from './pane.js';
import { RankTable } from './rank-table.js';

const PANES = 4;
/** From this many rows on, the first pane is brought up to date each time it has doubled, if not sooner. */
const FIRST_UPDATE = 128;

export const storedRanksSchema = z.object({
  closed: z.array(storedPaneSchema),
  closedEver: storedCount,
  open: storedPaneSchema,
  /** With the rows that are still in the batch. */
  openRows: storedCount,
  batch: storedBatchSchema,
});
type StoredRanks = z.infer<typeof storedRanksSchema>;

/**
 * The ranks of every feature over a sliding window, in memory that does not depend on its length. The window slides a
 * pane at a time, so it holds between three quarters and all of the last `window` events. Readings count from the end
 * of their batch, which comes sooner the more of them are in the tails.
 */
export class RollingRanks {
  private closed: Pane[] = [];
  private closedEver = 0;
  private allClosed: Pane;
  private open = EMPTY_PANE;
  private openRows = 0;
  private readonly batch: Batch;
  private merged: RankTable | null = null;

  constructor(
    private readonly window: number,
    stored?: StoredRanks,
  ) {
    Object.assign(this, stored);
    this.allClosed = mergeAll(this.closed);
    this.batch = new Batch(this.open, stored?.batch);
  }

  get table(): RankTable {
    return (this.merged ??= new RankTable(mergePanes(this.allClosed, this.open)));
  }

  add(readings: Float64Array): void {
    const rows = ++this.openRows;
    const full = this.batch.add(readings, rows);
    const doubled = this.closedEver === 0 && rows >= FIRST_UPDATE && (rows & (rows - 1)) === 0;
    if (full || doubled || this.paneEnds) this.flush();
  }

  /** Makes the readings of an unfinished batch count at once. */
  flush(): void {
    this.open = mergePanes(this.open, this.batch.toPane());
    if (this.paneEnds) {
      this.closed = [...this.closed, this.open].slice(1 - PANES);
      this.closedEver++;
      this.allClosed = mergeAll(this.closed);
      this.open = EMPTY_PANE;
      this.openRows = 0;
    }
    this.batch.restart(this.open);
    this.merged = null;
  }

  snapshot(): StoredRanks {
    const { closed, closedEver, open, openRows } = this;
    return { closed, closedEver, open, openRows, batch: this.batch.snapshot() };
  }

  get bytes(): number {
    const panes = [...this.closed, this.allClosed, this.open].map(paneBytes);
    // The table is about as large as the largest pane.
    return this.batch.bytes + Math.max(...panes) + sum(panes);
  }

  private get paneEnds(): boolean {
    return this.openRows >= this.window / PANES;
  }
}

const mergeAll = (panes: readonly Pane[]): Pane => panes.reduce(mergePanes, EMPTY_PANE);
