// The sums behind blame.ts.
import { choose, clamp, lane, Lanes, ONE, total, ZERO } from '../kernel/lanes.as';
import { cleared, quads, whole } from '../observation.as';
import { View } from '../terms';

/** The evidence against a sensor that is left once the culprits are set aside. */
export function evidenceLeft(j: i32): f64 {
  return lane(leftIn(j >> 2), j);
}

/** How much of all the evidence the culprits explain. */
export function evidenceExplained(): f64 {
  let explained = ZERO;
  for (let q = 0; q < quads; q++) explained += whole.evidence.quad(q) - leftIn(q);
  return total(explained);
}

/** A sensor's averages still carry a culprit's fault, as far as leaving that out explains its present misfit. */
function leftIn(q: i32): Lanes {
  const misfit = whole.misfits.quad(q);
  const unexplained = choose(misfit === ZERO, ONE, clamp(cleared.misfits.quad(q) / misfit, ZERO, ONE));
  const byView = cleared.evidenceOf(q);
  return (
    cleared.evidence.quad(q) - (ONE - unexplained) * (byView[View.drift] + byView[View.slowDrift] + byView[View.mode])
  );
}
