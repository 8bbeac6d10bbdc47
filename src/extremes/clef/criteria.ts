import type { Members } from '../groups.js';
import { normalTail } from '../probability.js';
import type { Estimate, TailCoefficients } from './coefficients.js';

export interface Tolerances {
  /** For `frequency`: the least ρ, the chance that all members are large given that one is. By default 0.1. */
  minFrequency?: number;
  /** For `kappa` and `asymptotic`: the least κ, that chance given that all but one are. By default 0.05 and 0.08. */
  minKappa?: number;
  /** For the three tests: the chance of rejecting a dependent group, δ. By default 0.001. */
  significance?: number;
}

/** Whether a group's members are extreme together. */
type Criterion = (members: Members, coefficients: TailCoefficients, tolerances: Tolerances) => boolean;

/** Below this ρ, Peng's variance is so large that the test rejects nothing. */
const PENG_MIN_RHO = 0.05;
/**
 * Peng's estimate is undefined when the joint tail does not grow from k to 2k. That stops a group of few rows. With
 * more, the group's events are simply all among the k largest, as those of a rare fault are.
 */
const PENG_FEW_ROWS = 10;

export const CRITERIA = {
  frequency: (members, coefficients, { minFrequency = 0.1 }) => coefficients.rho(members) >= minFrequency,

  kappa: (members, coefficients, { minKappa = 0.05 }) => coefficients.kappa(members).value > minKappa,

  asymptotic: (members, coefficients, { minKappa = 0.08, significance }) =>
    mayReach(coefficients.kappa(members), minKappa, significance),

  peng: (members, coefficients, { significance }) => {
    const rho = coefficients.rho(members);
    if (isSaturated(rho)) return true;
    if (rho < PENG_MIN_RHO) return false;
    const eta = coefficients.peng(members);
    return eta.value < Infinity ? mayReach(eta, 1, significance) : rho * coefficients.k >= PENG_FEW_ROWS;
  },

  hill: (members, coefficients, { significance }) =>
    isSaturated(coefficients.rho(members)) || mayReach(coefficients.hill(members), 1, significance),
} satisfies Record<string, Criterion>;

export type CriterionName = keyof typeof CRITERIA;

/** The one-sided test: true unless the estimate is significantly below `least`. */
export function mayReach(estimate: Estimate, least: number, significance = 0.001): boolean {
  return estimate.value >= least || normalTail((least - estimate.value) / estimate.standardError()) >= significance;
}

/**
 * The members are large together as often as any one can be, so there is nothing to test. Faults that were ranked
 * against a normal past can exceed even that, and then have no tail whose slope could be estimated.
 */
function isSaturated(rho: number): boolean {
  return rho >= 1;
}
