/** Estimates of how strongly a group depends in the tail, with their standard errors (Chiapino, 2018, chapter 4). */
import { without, type Members } from '../groups.js';
import type { Depths, Exceedances } from './exceedances.js';

export interface Estimate {
  value: number;
  /** Costs far more than the value, and is often not needed. */
  standardError(): number;
}

export class TailCoefficients {
  /** Every variance needs ρ of all the group's pairs, and groups share most of theirs. */
  readonly #pairRhos: number[][] = [];

  constructor(
    readonly exceedances: Exceedances,
    readonly k: number,
  ) {}

  /** ρ: the chance that all members are large, given that one is. With other depths, the joint tail function r. */
  rho(members: Members, depths: Depths = this.k): number {
    return this.exceedances.count(members, depths) / this.k;
  }

  /** κ: the chance that all members are large, given that all but one are. Equations 4.13 and 4.20. */
  kappa(members: Members): Estimate {
    const nearly = (depths: Depths): number => this.exceedances.countNearly(members, depths) / this.k;
    const kappaAt = (depths: Depths): number => this.rho(members, depths) / nearly(depths) || 0;
    const value = kappaAt(this.k);
    const variance = (): number => {
      const slopes = this.#slopes(members, kappaAt);
      const mass = nearly(this.k);
      const linear = weightedSum(slopes, (i) => value * (value - this.rho(without(members, members[i])) / mass));
      // The factor 2 of this covariance term is missing from the thesis.
      return ((1 - value) * value) / mass + 2 * linear + this.#overPairs(members, slopes);
    };
    return { value, standardError: () => standardError(variance(), this.k) };
  }

  /** η, which is 1 for a dependent group, from how the joint tail grows between depths k and 2k. Equations 4.22, 4.25. */
  peng(members: Members): Estimate {
    const rho = this.rho(members);
    const variance = (): number => {
      const slopes = this.#slopes(members, (depths) => this.rho(members, depths));
      // The covariance needs the one member at k and the others at 2k. The thesis describes it the other way round.
      const deeperBut = (group: Members, member: number): number =>
        this.rho(group, (other) => (other === member ? this.k : 2 * this.k));
      const linear = weightedSum(slopes, (i) => 2 * deeperBut(members, members[i]) - 4 * rho);
      const entry = (a: number, b: number) => 3 * this.#pairRho(a, b) - deeperBut([a, b], a) - deeperBut([a, b], b);
      const quadratic = this.#overPairs(members, slopes, entry);
      return (rho + linear + quadratic) / (2 * (rho * Math.LN2) ** 2);
    };
    const value = Math.LN2 / Math.log(this.rho(members, 2 * this.k) / rho);
    return { value, standardError: () => standardError(variance(), this.k) };
  }

  /** η as the tail index of the smallest member. Equations 4.27 and 4.28. */
  hill(members: Members): Estimate {
    const { minima, floor } = this.#largestMinima(members);
    const variance = (): number => {
      const rho = this.rho(members);
      const slopes = this.#slopes(members, (depths) => this.rho(members, depths));
      return 1 - 2 * rho + this.#overPairs(members, slopes) / rho;
    };
    // On ranks the estimate runs low: even a single column gives less than 1. Dividing by that keeps the test's level.
    let [excess, ofOneColumn] = [0, 0];
    for (let i = 0; i < minima.length; i++) {
      excess += Math.log(minima[i] / floor);
      ofOneColumn += Math.log((minima.length + 1) / (i + 1));
    }
    return { value: excess / ofOneColumn, standardError: () => standardError(variance(), minima.length) };
  }

  #pairRho(a: number, b: number): number {
    return ((this.#pairRhos[a] ??= [])[b] ??= this.rho([a, b]));
  }

  /** The k largest values of the smallest member, and the next one; fewer when the sample does not reach so deep. */
  #largestMinima(members: Members): { minima: Float64Array; floor: number } {
    const { exceedances, k } = this;
    const { tail } = exceedances;
    const { columns, values } = tail.pareto;
    let depth = k;
    while (depth < tail.depth && exceedances.count(members, depth) <= k) depth = Math.min(2 * depth, tail.depth);
    const rows = exceedances.rows(members, depth);
    const minima = new Float64Array(rows.length).fill(Infinity);
    for (let i = 0; i < rows.length; i++) {
      for (const member of members) minima[i] = Math.min(minima[i], values[rows[i] * columns + member]);
    }
    minima.sort();
    return {
      minima: minima.subarray(-k),
      floor: rows.length > k ? minima[rows.length - k - 1] : tail.threshold(depth),
    };
  }

  /** The partial derivatives of a function of the depths, by central differences. Equations 4.19 and 4.24. */
  #slopes(members: Members, at: (depths: Depths) => number): number[] {
    const { k } = this;
    const step = Math.round(k ** 0.75);
    const moved = (member: number, by: number): number => at((other) => (other === member ? k + by : k));
    return members.map((member) => ((moved(member, step) - moved(member, -step)) * k) / (2 * step));
  }

  /** The quadratic form of the slopes in a symmetric matrix with a unit diagonal, by default that of the pairs' ρ. */
  #overPairs(members: Members, slopes: number[], entry = this.#pairRho.bind(this)): number {
    const withEarlier = (i: number): number => weightedSum(slopes.slice(0, i), (j) => entry(members[j], members[i]));
    return weightedSum(slopes, (i) => slopes[i] + 2 * withEarlier(i));
  }
}

function weightedSum(weights: readonly number[], term: (index: number) => number): number {
  return weights.reduce((sum, weight, i) => sum + weight * term(i), 0);
}

/**
 * Near perfect dependence the asymptotic variance vanishes, and its estimate can be negative, while the estimates still
 * move in steps of a few rows in k. The floor keeps those from deciding a test.
 */
function standardError(variance: number, k: number): number {
  return Math.max(Math.sqrt(Math.max(0, variance) / k), Math.log(k + 1) / k);
}
