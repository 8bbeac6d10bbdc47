import { indices } from '../table.js';
import { sum } from '../vectors.js';
import type { MixtureComponent } from './component.js';
import { digamma, logGamma } from './gamma.js';
import type { Statistics } from './statistics.js';

/** The part of a component that describes the direction of its extremes. */
type Angular = Omit<MixtureComponent, 'noiseRate'>;

/**
 * Weights, centres and concentrations as one vector that is free of constraints.
 *
 * The vector holds a logit for each feature of each face, then the logarithm of each concentration. The masses
 * (ρ = weight × centre) are softmaxes of the logits within pools. Under the moment constraint each feature is a pool,
 * so it holds the same mass in all, by construction; without the constraint there is one pool.
 */
export class AngularSpace {
  /** The pool of each logit. */
  private readonly pools: number[];
  private readonly poolCount: number;

  constructor(
    private readonly faces: readonly number[][],
    momentConstraint: boolean,
  ) {
    const features = faces.flat();
    const distinct = new Map([...new Set(features)].map((feature, pool) => [feature, pool]));
    this.pools = features.map((feature) => (momentConstraint ? (distinct.get(feature) ?? 0) : 0));
    this.poolCount = momentConstraint ? distinct.size : 1;
  }

  encode(components: readonly Angular[]): Float64Array {
    const logits = components.flatMap(({ weight, centre }) => centre.map((share) => Math.log(weight * share)));
    return Float64Array.from([...logits, ...components.map(({ concentration }) => Math.log(concentration))]);
  }

  decode(vector: Float64Array): Angular[] {
    const masses = this.masses(vector);
    let next = 0;
    return this.faces.map((face, k) => {
      const own = masses.slice(next, (next += face.length));
      const weight = sum(own);
      const concentration = Math.exp(vector[this.pools.length + k]);
      return { face, weight, centre: own.map((mass) => mass / weight), concentration };
    });
  }

  /** The expected log-likelihood (Q₁) at `vector`. Writes its derivatives to `gradient`. */
  objective(statistics: readonly Statistics[], vector: Float64Array, gradient: Float64Array): number {
    const components = this.decode(vector);
    let next = 0;
    components.forEach((component, k) => {
      const { byLogMass, byLogConcentration } = slopes(component, statistics[k]);
      gradient.set(byLogMass, next);
      gradient[this.pools.length + k] = byLogConcentration;
      next += byLogMass.length;
    });
    // Through the softmax: what one logit gains, its pool loses in proportion to mass.
    const masses = this.masses(vector);
    const pooled = this.poolSums(gradient);
    this.pools.forEach((pool, i) => (gradient[i] -= masses[i] * this.poolCount * pooled[pool]));
    return sum(components.map((component, k) => angularLogLikelihood(component, statistics[k])));
  }

  /** Roughly how sharply the objective bends along each axis, which differs a thousandfold between components. */
  curvatures(components: readonly Angular[], statistics: readonly Statistics[]): Float64Array {
    const logits = components.flatMap(({ centre, concentration }, k) =>
      centre.map((share) => statistics[k].count * (1 + concentration * share * (1 - share))),
    );
    return Float64Array.from([...logits, ...this.faces.map((face, k) => (statistics[k].count * face.length) / 2)]);
  }

  private masses(vector: Float64Array): number[] {
    const raw = this.pools.map((_, i) => Math.exp(vector[i]));
    const totals = this.poolSums(raw);
    return raw.map((value, i) => value / totals[this.pools[i]] / this.poolCount);
  }

  private poolSums(values: ArrayLike<number>): Float64Array {
    const totals = new Float64Array(this.poolCount);
    this.pools.forEach((pool, i) => (totals[pool] += values[i]));
    return totals;
  }
}

/** A copy of the faces, followed by one for each column that is in none: the constraint gives every column mass. */
export function withSingletons(faces: readonly number[][], columns: number): number[][] {
  const covered = new Set(faces.flat());
  return [...faces.map((face) => [...face]), ...indices(columns).flatMap((j) => (covered.has(j) ? [] : [[j]]))];
}

/** Up to a term that does not depend on the component. */
export function angularLogLikelihood({ weight, centre, concentration }: Angular, seen: Statistics): number {
  let total = seen.count * (Math.log(weight) + logGamma(concentration));
  centre.forEach((share, i) => {
    total += concentration * share * seen.logShares[i] - seen.count * logGamma(concentration * share);
  });
  return total;
}

function slopes({ centre, concentration }: Angular, { count, logShares }: Statistics) {
  const overall = digamma(concentration);
  const byLogShape = centre.map((share, i) => {
    const shape = concentration * share;
    return shape * (logShares[i] + count * (overall - digamma(shape)));
  });
  const byLogConcentration = sum(byLogShape);
  const byLogMass = centre.map((share, i) => byLogShape[i] + share * (count - byLogConcentration));
  return { byLogMass, byLogConcentration };
}
