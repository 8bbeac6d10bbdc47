import { z } from 'zod';
import { storedCount, storedDoubles } from '../snapshot.js';
import { lengthened } from '../vectors.js';
import { EMPTY_PANE, mergePanes, paneBytes, paneOfColumns, storedPaneSchema, type Pane } from './pane.js';
import { RankTable } from './rank-table.js';

const PANES = 4;
/** Readings are sorted in batches, and count from the end of theirs. */
const BATCH = 128;

export const storedRanksSchema = z.object({
  closed: z.array(storedPaneSchema),
  closedEver: storedCount,
  open: storedPaneSchema,
  openRows: storedCount,
  batch: storedDoubles,
  batchRows: storedCount.max(BATCH - 1),
});
export type StoredRanks = z.infer<typeof storedRanksSchema>;

/**
 * The ranks of every feature over a sliding window, in memory that does not depend on its length. The window slides a
 * pane at a time, so it holds between three quarters and all of the last `window` events.
 */
export class RollingRanks {
  private closed: Pane[] = [];
  private closedEver = 0;
  private open = EMPTY_PANE;
  private openRows = 0;
  private batch: Float64Array = new Float64Array(0);
  private batchRows = 0;
  private merged: RankTable | null = null;

  constructor(
    private readonly window: number,
    stored?: StoredRanks,
  ) {
    if (stored) Object.assign(this, stored, { batch: stored.batch.slice() });
  }

  get table(): RankTable {
    return (this.merged ??= new RankTable(this.closed.reduce(mergePanes, this.open)));
  }

  add(readings: Float64Array): void {
    if (this.batch.length < readings.length * BATCH) this.batch = lengthened(this.batch, readings.length * BATCH, NaN);
    const { batch, batchRows } = this;
    for (let j = 0; j < readings.length; j++) batch[j * BATCH + batchRows] = readings[j];
    if (++this.batchRows === BATCH) this.flush();
  }

  /** Makes the readings of an unfinished batch count at once. */
  flush(): void {
    this.open = mergePanes(this.open, paneOfColumns(this.batch, BATCH, this.batchRows));
    this.openRows += this.batchRows;
    this.batch.fill(NaN);
    this.batchRows = 0;
    this.merged = null;
    if (this.openRows < this.window / PANES) return;
    this.closed = [...this.closed, this.open].slice(1 - PANES);
    this.closedEver++;
    this.open = EMPTY_PANE;
    this.openRows = 0;
  }

  snapshot(): StoredRanks {
    const { closed, closedEver, open, openRows, batch, batchRows } = this;
    return { closed, closedEver, open, openRows, batch: batch.slice(), batchRows };
  }

  get bytes(): number {
    const panes = [...this.closed, this.open].map(paneBytes);
    return this.batch.byteLength + Math.max(...panes) + panes.reduce((sum, bytes) => sum + bytes);
  }
}
