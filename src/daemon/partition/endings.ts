import type { Life } from '../state/key.js';

const DAY = 86_400_000;
/** Keys that stop this far apart, in milliseconds, did not stop for one cause. */
const APART = 60_000;
/** Three endings will do if new keys began between them. Otherwise it takes nine. */
const EVIDENCE = { needed: 9, succeeded: 3, alone: 1 };
/** Those that stop must be this share of those that go on, or they are just a large fleet's breakdowns. */
const SMALLEST_SHARE = 0.1;
const LONGER_THAN_USUAL = 5;
const OUTAGE = { keys: 5, timesUsual: 4 };

/**
 * Tells an ending, such as a landing, from a silence. Keys usually end where they keep stopping on separate occasions.
 * An outage is one occasion, however many keys it takes. Even where keys usually end, one is missed if it had lived far
 * longer than the others, or if far more than usual stop with it.
 */
export class Endings {
  private readonly lasts: number[];
  private readonly usual: { length: number; together: number } | null = null;

  constructor(stopped: readonly Life[], going: readonly Life[]) {
    const ordered = stopped.toSorted((a, b) => a.last - b.last);
    this.lasts = ordered.map(({ last }) => last);
    const since = stopped.length >= going.length ? -Infinity : (this.lasts.at(-1) ?? 0) - DAY;
    const lately = ordered.filter(({ last }) => last >= since);
    const births = [...stopped, ...going].map(({ first }) => first).sort(ascending);
    const { occasions, evidence } = occasionsOf(lately, births);
    if (evidence < EVIDENCE.needed || lately.length < SMALLEST_SHARE * going.length) return;
    this.usual = {
      length: quantile(occasions.map(lengthOf), 0.75),
      together: quantile(
        occasions.map((life) => this.stoppedWith(life)),
        0.5,
      ),
    };
  }

  explain(life: Life): boolean {
    if (!this.usual || lengthOf(life) > LONGER_THAN_USUAL * this.usual.length) return false;
    const together = this.stoppedWith(life);
    return together < OUTAGE.keys || together <= OUTAGE.timesUsual * this.usual.together;
  }

  /** How many stopped within two of its gaps between events, itself included. */
  private stoppedWith(life: Life): number {
    const reach = (2 * lengthOf(life)) / Math.max(1, life.events - 1);
    return countUpTo(this.lasts, life.last + reach) - countUpTo(this.lasts, life.last - reach - 1);
  }
}

/** The first key to stop on each occasion. */
function occasionsOf(ordered: readonly Life[], births: readonly number[]) {
  const occasions = ordered.slice(0, 1);
  let evidence = 0;
  for (const life of ordered.slice(1)) {
    const previous = occasions[occasions.length - 1];
    const succeeded = countUpTo(births, life.last) > countUpTo(births, previous.last);
    // Clocks that disagree can make one outage look like many, but the order of the log cannot.
    const apart = life.last - previous.last > APART && Math.abs(life.offset - previous.offset) > 3 * births.length;
    if (!succeeded && !apart) continue;
    evidence += succeeded ? EVIDENCE.succeeded : EVIDENCE.alone;
    occasions.push(life);
  }
  return { occasions, evidence };
}

const ascending = (a: number, b: number): number => a - b;
const lengthOf = ({ first, last }: Life): number => Math.max(0, last - first);
const quantile = (values: number[], share: number): number =>
  values.sort(ascending)[Math.floor(share * (values.length - 1))];

function countUpTo(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
