/**
 * The excursion that each view of each of a key's sensors is on. An excursion leaves the middle and ends when it comes back
 * across it. However many events it takes, it is one piece of evidence about how far the view goes in good health.
 */
import { abs, all, choose, Lanes, Mask, only, ZERO } from '../kernel/lanes.as';
import { BY_VIEW, numbers, section } from '../kernel/layout.as';
import { Numbers, Table } from '../kernel/tables.as';
import { Examination, quads, stepped, Views, whole } from '../observation.as';
import { Per, View, VIEWS } from '../terms';
import { Ranks, ranksOfQuad } from './ranks.as';

/** An excursion starts at this share of the tail. */
const EXCURSION = all(0.25);
const UNCOUNTED = all(Infinity);

/** The farthest point of each excursion so far: 0 if there is none, infinite if it is not to count. */
let peaks = changetype<Numbers<Lanes>>(0);

export function bindExcursions(): void {
  section('excursions');
  peaks = numbers<Lanes>('peaks', Per.quad, 1, BY_VIEW);
}

export function forgetExcursions(j: i32): void {
  const own = peaks.from((j >> 2) * VIEWS);
  for (let view = 0; view < VIEWS; view++) own[view] = own[view] & ~only(j);
}

/** @param sampled Whether to follow the averages too, which move too slowly to need every event. */
export function followExcursions(examination: Examination, sampled: bool): void {
  for (let q = 0; q < quads; q++) {
    const present = ~examination.isAside.mask(q);
    const views = examination.viewsOf(q);
    const own = peaks.from(q * VIEWS);
    const ranks = ranksOfQuad(q);
    follow(View.level, present, views, own, ranks);
    follow(View.relation, present, views, own, ranks);
    follow(View.change, present & stepped.mask(q), views, own, ranks);
    for (let view = 0; view < VIEWS && sampled; view++)
      if (view !== View.level && view !== View.relation && view !== View.change)
        follow(view, present, views, own, ranks);
  }
}

function follow(view: View, present: Mask, views: Views, peaks: Views, ranks: Table<Ranks>): void {
  const value = views[view];
  const peak = peaks[view];
  const reach = abs(peak);
  const size = abs(value);
  const crossed = present & ~(peak * value > ZERO);
  const starts = (size > EXCURSION * ranks[view].tail) & value;
  peaks[view] = choose(crossed, starts, choose(size > reach, value, peak));
  ranks[view].endExcursions(crossed & (reach > ZERO) & (reach < UNCOUNTED), reach);
}

/**
 * Takes the excursions of the sensors that were held back on to where they are now.
 * @param taught Null if the whole event was held back.
 * @param faulty Whether to discount those excursions: the way out to a fault is no evidence of good health.
 */
export function holdExcursions(taught: Examination | null, faulty: bool): void {
  for (let q = 0; q < quads; q++) {
    const held = taught ? taught.isAside.mask(q) & ~whole.isAside.mask(q) : ~ZERO;
    const own = peaks.from(q * VIEWS);
    for (let view = 0; view < VIEWS; view++) {
      let value = whole.viewsOf(q)[view];
      if (faulty) value = choose(value < ZERO, -UNCOUNTED, UNCOUNTED);
      own[view] = choose(faulty ? held : held & (abs(value) > abs(own[view])), value, own[view]);
    }
  }
}
