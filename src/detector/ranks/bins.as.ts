import { abs, Lanes, total, ZERO } from '../kernel/lanes.as';
import { Floats } from '../kernel/tables.as';

/**
 * Bins for sizes, each a fixed ratio wider than the last, so that a tail is as well resolved as the body. A size's bin
 * is the leading bits of its floating-point form, which costs far less than a logarithm. The first bin starts at 0.
 */
@unmanaged
export class Bins {
  count: i32;
  private shift: i32;
  private first: i32;

  /** From 2^`least` to 2^`most`, with 2^`precision` bins to each doubling. */
  constructor(least: i32, most: i32, precision: i32) {
    this.count = (most - least) << precision;
    this.shift = 23 - precision;
    this.first = (127 + least) << precision;
  }

  /** Four whole numbers. Signs are ignored. */
  ofEach(sizes: Lanes): v128 {
    const bins = i32x4.sub(i32x4.shr_s(abs(sizes), this.shift), i32x4.splat(this.first));
    return i32x4.min_s(i32x4.max_s(bins, ZERO), i32x4.splat(this.count - 1));
  }

  of(size: f64): i32 {
    return i32x4.extract_lane(this.ofEach(f32x4.splat(size as f32)), 0);
  }

  /** The size that this much of the weight exceeds. */
  exceededBy(counts: Floats, weight: f64): f64 {
    let bin = this.count - 1;
    while (bin > 3 && weight > 0 && !v128.any_true(counts.quad(bin >> 2))) bin -= 4;
    for (; bin > 0 && weight > counts[bin]; bin--) weight -= counts[bin];
    const share = weight < counts[bin] ? weight / counts[bin] : 1;
    return this.edge(bin + 1) - (this.edge(bin + 1) - this.edge(bin)) * share;
  }

  /** The weight that exceeds a size. */
  above(counts: Floats, size: f64): f64 {
    const own = this.of(size);
    let weight = counts[own] * Math.max(0, (this.edge(own + 1) - size) / (this.edge(own + 1) - this.edge(own)));
    let bin = own + 1;
    for (; bin & 3; bin++) weight += counts[bin];
    return weight + this.total(counts, bin);
  }

  /** @param from The first bin of a quad. */
  total(counts: Floats, from: i32 = 0): f64 {
    let weight = ZERO;
    for (let q = from >> 2; 4 * q < this.count; q++) weight += counts.quad(q);
    return total(weight);
  }

  private edge(bin: i32): f64 {
    return bin === 0 ? 0 : reinterpret<f32>((this.first + bin) << this.shift);
  }
}
