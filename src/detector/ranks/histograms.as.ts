// The past sizes of each view of each sensor. Every value was measured before it was counted.
import { all, isNumber, Lanes, ZERO } from '../kernel/lanes.as';
import { Axis, numbers } from '../kernel/layout.as';
import { Floats, workspace } from '../kernel/tables.as';
import { Examination, levels, quads, stepped, unseasonal } from '../observation.as';
import { Per, View, VIEWS } from '../terms';
import { Bins } from './bins.as';

export const BINS = new Bins(-5, 9, 2);
/** The level has a second histogram, of its low side alone. */
const LOW_LEVEL = VIEWS;
const HISTOGRAMS = VIEWS + 1;
const BY_HISTOGRAM = new Axis(changetype<usize>('View+lowLevel'), HISTOGRAMS);

let counts = changetype<Floats>(0);
const highSide = workspace<f32>(BINS.count);

export function bindHistograms(): void {
  counts = numbers<f32>('histograms', Per.lane, BINS.count, BY_HISTOGRAM);
}

export function histogram(j: i32, view: i32): Floats {
  return counts.from((j * HISTOGRAMS + view) * BINS.count);
}

export function forgetHistogram(j: i32, view: View): void {
  histogram(j, view).clear(BINS.count);
  if (view === View.level) histogram(j, LOW_LEVEL).clear(BINS.count);
}

export function countViews(examination: Examination, weight: f64): void {
  for (let q = 0; q < quads; q++) {
    const weights = ~examination.isAside.mask(q) & all(weight);
    count(q, LOW_LEVEL, levels.quad(q), (levels.quad(q) < ZERO) & weights);
    for (let view = 0; view < VIEWS; view++) {
      // No mode's excuse is taken off the level, whose ranks also say what a sensor usually reads.
      const values = view === View.level ? levels.quad(q) : examination.viewsOf(q)[view];
      let taken = weights;
      if (view === View.change) taken &= stepped.mask(q);
      if (view === View.cycle) taken &= isNumber(unseasonal.quad(q));
      if (v128.any_true(taken)) count(q, view, values, taken);
    }
  }
}

export function fadeHistograms(kept: f64): void {
  counts.scale(quads * HISTOGRAMS * BINS.count, kept);
}

/** The level that this share of a sensor's past lies under, in standard deviations. NaN if it has no past. */
export function levelQuantile(j: i32, share: f64): f64 {
  const both = histogram(j, View.level);
  const low = histogram(j, LOW_LEVEL);
  const total = BINS.total(both);
  if (total === 0) return NaN;
  if (share * total <= BINS.total(low)) return -BINS.exceededBy(low, share * total);
  for (let bin = 0; bin < BINS.count; bin++) highSide[bin] = both[bin] - low[bin];
  return BINS.exceededBy(highSide, (1 - share) * total);
}

/** The size of a sensor's past, over the part of it that is as far out as this level on its side. */
export function rarity(j: i32, level: f64): f64 {
  const both = histogram(j, View.level);
  const lower = BINS.above(histogram(j, LOW_LEVEL), Math.abs(level));
  const beyond = level < 0 ? lower : Math.max(0, BINS.above(both, level) - lower);
  return (1 + BINS.total(both)) / (1 + beyond);
}

function count(q: i32, view: i32, values: Lanes, weights: Lanes): void {
  const bins = BINS.ofEach(values);
  const first = histogram(4 * q, view);
  const stride = HISTOGRAMS * BINS.count;
  first[i32x4.extract_lane(bins, 0)] += f32x4.extract_lane(weights, 0);
  first[i32x4.extract_lane(bins, 1) + stride] += f32x4.extract_lane(weights, 1);
  first[i32x4.extract_lane(bins, 2) + 2 * stride] += f32x4.extract_lane(weights, 2);
  first[i32x4.extract_lane(bins, 3) + 3 * stride] += f32x4.extract_lane(weights, 3);
}
