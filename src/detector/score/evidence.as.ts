// Turns the rank of each view into evidence: the logarithm of how far out it is in its own tail.
import { abs, all, any, choose, Lanes, largest, log, max, ONE, total, ZERO } from '../kernel/lanes.as';
import { Examination, quads, suspect } from '../observation.as';
import { ranksOf, ranksOfQuad } from '../ranks/ranks.as';
import { Statistic, View, VIEWS } from '../terms';

/** A view short of its tail is a little evidence too, so that ordinary events can be put in order. */
const BODY = all(0.02);
/** Other faults show in several views at once, but what is wrong only for its time shows in one. */
const CYCLE_WEIGHT = all(1.5);

/**
 * Fills in an examination's evidence, overreach and statistics, and returns the most overreach of any sensor.
 * @param used A bit for each view that the settings leave on.
 */
export function weigh(examination: Examination, used: i32): f64 {
  let suddenInAll = ZERO;
  let anyInAll = ZERO;
  let suddenInOne = ZERO;
  let lastingInOne = ZERO;
  let noiseInOne = ZERO;
  let anyInOne = ZERO;
  let mostOverreach = ZERO;
  for (let q = 0; q < quads; q++) {
    const overreach = weighQuad(examination, q, used);
    const byView = examination.evidenceOf(q);
    const sudden = byView[View.level] + byView[View.relation] + byView[View.change];
    const lasting =
      byView[View.drift] + byView[View.slowDrift] + byView[View.mode] + byView[View.cycle] + byView[View.jump];
    const evidence = sudden + lasting + byView[View.noise];
    examination.evidence.setQuad(q, evidence);
    examination.overreach.setQuad(q, overreach);
    suddenInAll += sudden;
    anyInAll += evidence;
    suddenInOne = max(suddenInOne, sudden);
    lastingInOne = max(lastingInOne, lasting);
    noiseInOne = max(noiseInOne, byView[View.noise]);
    anyInOne = max(anyInOne, evidence);
    mostOverreach = max(mostOverreach, overreach);
  }
  const statistics = examination.statistics;
  statistics[Statistic.suddenInAll] = total(suddenInAll);
  statistics[Statistic.anyInAll] = total(anyInAll);
  statistics[Statistic.suddenInOne] = largest(suddenInOne);
  statistics[Statistic.lastingInOne] = largest(lastingInOne);
  statistics[Statistic.noiseInOne] = largest(noiseInOne);
  statistics[Statistic.anyInOne] = largest(anyInOne);
  return largest(mostOverreach);
}

/** Fills in the evidence of each view, and returns the overreach. */
function weighQuad(examination: Examination, q: i32, used: i32): Lanes {
  const views = examination.viewsOf(q);
  const evidence = examination.evidenceOf(q);
  const blamable = suspect.mask(q);
  const ranks = ranksOfQuad(q);
  let overreach = ZERO;
  for (let view = 0; view < VIEWS; view++) {
    const size = (used >> view) & 1 ? blamable & (abs(views[view]) / ranks[view].tail) : ZERO;
    const far = size > ONE;
    evidence[view] = BODY * size * size;
    if (!any(far)) continue;
    evidence[view] = choose(far, weight(q, view) * (BODY + log(max(ONE, size))), evidence[view]);
    overreach = max(overreach, far & (abs(views[view]) / ranks[view].limit));
  }
  return overreach;
}

/** A sensor that only wanders is judged less by where it is, and more by its steps. */
function weight(q: i32, view: i32): Lanes {
  if (view === View.change) return all(2) - all(0.5) * (ranksOf(q, View.level).trust + ranksOf(q, View.relation).trust);
  if (view === View.cycle) return CYCLE_WEIGHT;
  return view === View.noise ? ONE : ranksOf(q, view).trust;
}
