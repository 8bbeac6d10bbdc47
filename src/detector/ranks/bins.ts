const single = new Float32Array(1);
const bits = new Int32Array(single.buffer);

/**
 * Bins for sizes, each a fixed ratio wider than the last, so that a tail is as well resolved as the body. A size's bin
 * is the leading bits of its floating-point form, which costs far less than a logarithm. The first bin starts at 0.
 */
export class Bins {
  readonly count: number;
  private readonly shift: number;
  private readonly first: number;
  private readonly edges: Float64Array;

  /** From 2^`least` to 2^`most`, with 2^`precision` bins to each doubling. */
  constructor(least: number, most: number, precision: number) {
    const steps = 2 ** precision;
    this.count = (most - least) * steps;
    this.shift = 23 - precision;
    this.first = (127 + least) * steps;
    this.edges = Float64Array.from({ length: this.count + 1 }, (_, bin) =>
      bin === 0 ? 0 : 2 ** (least + Math.floor(bin / steps)) * (1 + (bin % steps) / steps),
    );
  }

  /** The sign is ignored. */
  of(size: number): number {
    single[0] = size;
    return Math.min(this.count - 1, Math.max(0, ((bits[0] & 0x7fffffff) >> this.shift) - this.first));
  }

  /** The size that this much of the weight exceeds, in the counts that start at `from`. */
  exceededBy(counts: Float32Array, from: number, weight: number): number {
    const { edges } = this;
    let bin = this.count - 1;
    for (; bin > 0 && weight > counts[from + bin]; bin--) weight -= counts[from + bin];
    return (
      edges[bin + 1] - (edges[bin + 1] - edges[bin]) * (weight < counts[from + bin] ? weight / counts[from + bin] : 1)
    );
  }

  /** The weight that exceeds a size. */
  above(counts: Float32Array, from: number, size: number): number {
    const { edges } = this;
    const own = this.of(size);
    let weight = counts[from + own] * Math.max(0, (edges[own + 1] - size) / (edges[own + 1] - edges[own]));
    for (let bin = own + 1; bin < this.count; bin++) weight += counts[from + bin];
    return weight;
  }

  total(counts: Float32Array, from: number): number {
    let weight = 0;
    for (let bin = 0; bin < this.count; bin++) weight += counts[from + bin];
    return weight;
  }
}
