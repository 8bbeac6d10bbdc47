import { storedTable } from '../snapshot.js';
import { NO_NUMBERS, withRows } from '../vectors.js';

/** A feature has vanished after this many events without a reading, and this many times its longest absence before. */
const SHORTEST_VANISHING = 256;
const LONGER_THAN_EVER = 3;
/** So many may have vanished, or as many as have not, before any is given up: a sensor that is repaired comes back. */
const VANISHED_KEPT = 64;

/** The events since its last reading, and the most that there have been between two. */
const ABSENT = 0;
const LONGEST = 1;
const BLANK = [0, 0];
const WIDTH = 2;

export const storedAttendanceSchema = storedTable(WIDTH);

/** Which features of a model still give readings, so that names which keep changing do not grow it without end. */
export class Attendance {
  /** It has rows only as far as a feature has ever been absent. */
  constructor(private table: Float64Array = NO_NUMBERS) {}

  note(readings: Float64Array): void {
    for (let j = 0, at = 0; j < readings.length; j++, at += WIDTH) {
      if (Number.isNaN(readings[j])) {
        this.table = withRows(this.table, readings.length, BLANK);
        this.table[at + ABSENT]++;
      } else if (at < this.table.length && this.table[at + ABSENT] > 0) {
        this.table[at + LONGEST] = Math.max(this.table[at + LONGEST], this.table[at + ABSENT]);
        this.table[at + ABSENT] = 0;
      }
    }
  }

  /** As `note`, which has nothing to do until some feature has been absent. */
  noteAllPresent(readings: Float64Array): void {
    if (this.table.length > 0) this.note(readings);
  }

  /**
   * The features whose places may go to new ones, the most overdue first.
   * @param size How many the model has.
   * @param needed How many places it cannot do without, being full.
   */
  spare(size: number, needed: number, mayGo: (j: number) => boolean): number[] {
    const vanished = [];
    for (let j = 0; j < this.table.length / WIDTH; j++) if (this.overdue(j) >= 1 && mayGo(j)) vanished.push(j);
    const surplus = vanished.length - Math.max(VANISHED_KEPT, size - vanished.length);
    return vanished.sort((a, b) => this.overdue(b) - this.overdue(a)).slice(0, Math.max(0, surplus, needed));
  }

  forget(j: number): void {
    if (j < this.table.length / WIDTH) this.table.set(BLANK, j * WIDTH);
  }

  /** Undefined if no feature has ever been absent. */
  snapshot(): Float64Array | undefined {
    return this.table.length > 0 ? this.table.slice() : undefined;
  }

  get bytes(): number {
    return this.table.byteLength;
  }

  private overdue(j: number): number {
    const patience = Math.max(SHORTEST_VANISHING, LONGER_THAN_EVER * this.table[j * WIDTH + LONGEST]);
    return this.table[j * WIDTH + ABSENT] / patience;
  }
}
