// The sums behind blame.ts.
import { all, choose, clamp, Lanes, max, ONE, total, ZERO } from '../kernel/lanes.as';
import { workspace } from '../kernel/tables.as';
import { cleared, quads, Views, whole } from '../observation.as';
import { View, VIEWS } from '../terms';

/** It takes two sensors to break a relation, so that says less against each than a level of its own does. */
const SHARED = all(0.5);

/** For each sensor: the evidence against it, how much of that is its own doing, and its strongest `View`. */
export const against = workspace<f32>();
export const guilt = workspace<f32>();
export const strongest = workspace<i32>();

/** Fills those in: for the culprits from the whole event, and for the others from what is left without the culprits. */
export function weighBlame(): void {
  for (let q = 0; q < quads; q++) {
    const isCulprit = cleared.isAside.mask(q);
    const before = whole.evidenceOf(q);
    const after = cleared.evidenceOf(q);
    against.setQuad(q, choose(isCulprit, whole.evidence.quad(q), max(ZERO, leftIn(q))));
    guilt.setQuad(q, choose(isCulprit, guiltBy(before, ONE), guiltBy(after, unexplainedIn(q))));
    strongest.setQuad(q, choose(isCulprit, strongestOf(before), strongestOf(after)));
  }
}

/** How much of all the evidence the culprits explain. */
export function evidenceExplained(): f64 {
  let explained = ZERO;
  for (let q = 0; q < quads; q++) explained += whole.evidence.quad(q) - leftIn(q);
  return total(explained);
}

function leftIn(q: i32): Lanes {
  const byView = cleared.evidenceOf(q);
  const averaged = byView[View.drift] + byView[View.slowDrift] + byView[View.mode];
  return cleared.evidence.quad(q) - (ONE - unexplainedIn(q)) * averaged;
}

/** A sensor's averages still carry a culprit's fault, as far as leaving that out explains its present misfit. */
function unexplainedIn(q: i32): Lanes {
  const misfit = whole.misfits.quad(q);
  return choose(misfit === ZERO, ONE, clamp(cleared.misfits.quad(q) / misfit, ZERO, ONE));
}

/** A misfit and its three averages say one thing, which counts once. */
function guiltBy(byView: Views, unexplained: Lanes): Lanes {
  const averaged = max(byView[View.drift], max(byView[View.slowDrift], byView[View.mode]));
  const misfit = max(byView[View.relation], unexplained * averaged);
  const alone = byView[View.level] + byView[View.cycle] + byView[View.jump];
  return alone + SHARED * (misfit + byView[View.change] + byView[View.noise]);
}

function strongestOf(byView: Views): v128 {
  let strongest = i32x4.splat(View.level);
  let most = byView[View.level];
  for (let view = 0; view < VIEWS; view++) {
    strongest = choose(byView[view] > most, i32x4.splat(view), strongest);
    most = max(most, byView[view]);
  }
  return strongest;
}
