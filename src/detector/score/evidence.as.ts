// Turns the rank of each view into evidence: the logarithm of how far out it is in its own tail.
import { abs, all, any, choose, Lanes, largest, log, Mask, max, ONE, total, ZERO } from '../kernel/lanes.as';
import { Table } from '../kernel/tables.as';
import { Examination, quads, suspect, Views } from '../observation.as';
import { Ranks, ranksOfQuad } from '../ranks/ranks.as';
import { Statistic, View } from '../terms';

/** A view short of its tail is a little evidence too, so that ordinary events can be put in order. */
const BODY = all(0.02);
/** Other faults show in several views at once, but what is wrong only for its time shows in one. */
const CYCLE_WEIGHT = all(1.5);

/** Of the quad that is being weighed. */
let exceedance = ZERO;
let used = 0;

/** Fills in an examination's evidence, exceedance and statistics. */
export function weigh(examination: Examination, usedViews: i32): void {
  used = usedViews;
  let suddenInAll = ZERO;
  let anyInAll = ZERO;
  let suddenInOne = ZERO;
  let lastingInOne = ZERO;
  let noiseInOne = ZERO;
  let anyInOne = ZERO;
  let mostExceedance = ZERO;
  for (let q = 0; q < quads; q++) {
    const views = examination.viewsOf(q);
    const byView = examination.evidenceOf(q);
    const ranks = ranksOfQuad(q);
    const blamable = suspect.mask(q);
    exceedance = ZERO;
    const sudden =
      weighView(View.level, views, ranks, blamable, byView) +
      weighView(View.relation, views, ranks, blamable, byView) +
      weighView(View.change, views, ranks, blamable, byView);
    const lasting =
      weighView(View.drift, views, ranks, blamable, byView) +
      weighView(View.slowDrift, views, ranks, blamable, byView) +
      weighView(View.mode, views, ranks, blamable, byView) +
      weighView(View.cycle, views, ranks, blamable, byView) +
      weighView(View.jump, views, ranks, blamable, byView);
    const noise = weighView(View.noise, views, ranks, blamable, byView);
    const evidence = sudden + lasting + noise;
    examination.evidence.setQuad(q, evidence);
    examination.exceedance.setQuad(q, exceedance);
    suddenInAll += sudden;
    anyInAll += evidence;
    suddenInOne = max(suddenInOne, sudden);
    lastingInOne = max(lastingInOne, lasting);
    noiseInOne = max(noiseInOne, noise);
    anyInOne = max(anyInOne, evidence);
    mostExceedance = max(mostExceedance, exceedance);
  }
  const statistics = examination.statistics;
  statistics[Statistic.suddenInAll] = total(suddenInAll);
  statistics[Statistic.anyInAll] = total(anyInAll);
  statistics[Statistic.suddenInOne] = largest(suddenInOne);
  statistics[Statistic.lastingInOne] = largest(lastingInOne);
  statistics[Statistic.noiseInOne] = largest(noiseInOne);
  statistics[Statistic.anyInOne] = largest(anyInOne);
  examination.mostExceedance = largest(mostExceedance);
}

/** Fills in the evidence of one view, and returns it. Spelled out view by view, this takes half the time of a loop. */
function weighView(view: View, views: Views, ranks: Table<Ranks>, blamable: Mask, byView: Views): Lanes {
  // Most sensors follow neither a cycle nor a course.
  if (!((used >> view) & 1) || ((view === View.cycle || view === View.jump) && !any(views[view]))) {
    byView[view] = ZERO;
    return ZERO;
  }
  const size = blamable & (abs(views[view]) / ranks[view].tail);
  const far = size > ONE;
  let evidence = BODY * size * size;
  if (any(far)) {
    evidence = choose(far, weight(view, ranks) * (BODY + log(max(ONE, size))), evidence);
    exceedance = max(exceedance, far & (abs(views[view]) / ranks[view].limit));
  }
  byView[view] = evidence;
  return evidence;
}

/** A sensor that only wanders is judged less by where it is, and more by its steps. */
function weight(view: View, ranks: Table<Ranks>): Lanes {
  if (view === View.change) return all(2) - all(0.5) * (ranks[View.level].trust + ranks[View.relation].trust);
  if (view === View.cycle) return CYCLE_WEIGHT;
  return view === View.noise ? ONE : ranks[view].trust;
}
