import { NAME_OF_VIEW, STATISTIC, VIEW, VIEWS, type Examination, type Observation } from '../observation.js';
import type { Ranks } from '../ranks/ranks.js';
import type { DetectorSettings } from '../settings.js';

/** A view short of its tail is a little evidence too, so that ordinary events can be put in order. */
const BODY = 0.02;

const { level: LEVEL, relation: RELATION, change: CHANGE, noise: NOISE, cycle: CYCLE } = VIEW;
const { suddenInAll, anyInAll, suddenInOne, lastingInOne, noiseInOne, anyInOne } = STATISTIC;

/** Turns the rank of each view into evidence: the logarithm of how far out it is in its own tail. */
export class Evidence {
  /** 1 for each view that the settings leave on. */
  private readonly used: Float64Array;

  constructor(
    private readonly ranks: Ranks,
    views: DetectorSettings['model']['views'],
  ) {
    this.used = Float64Array.from(NAME_OF_VIEW, (name) => Number(views.includes(name)));
  }

  /** Against one sensor, in one view. */
  of({ views }: Examination, j: number, view: number): number {
    const size = this.ranks.inTails(j * VIEWS + view, views[j * VIEWS + view]);
    return size <= 1 ? this.used[view] * BODY * size * size : this.beyondTail(j, view, size);
  }

  /** Fills in an examination's evidence, overreach and statistics. */
  weigh({ suspect }: Observation, { views, isAside, evidence, overreach, statistics }: Examination): void {
    const { ranks, used } = this;
    statistics.fill(0);
    for (let j = 0; j < evidence.length; j++) {
      evidence[j] = overreach[j] = 0;
      if (isAside[j] || !suspect[j]) continue;
      let sudden = 0;
      let lasting = 0;
      let noise = 0;
      for (let view = 0, at = j * VIEWS; view < VIEWS; view++, at++) {
        const size = ranks.inTails(at, views[at]);
        let amount = used[view] * BODY * size * size;
        if (size > 1 && used[view]) {
          amount = this.beyondTail(j, view, size);
          overreach[j] = Math.max(overreach[j], ranks.overreach(at, views[at]));
        }
        if (view <= CHANGE) sudden += amount;
        else if (view === NOISE) noise = amount;
        else lasting += amount;
      }
      evidence[j] = sudden + lasting + noise;
      statistics[suddenInAll] += sudden;
      statistics[anyInAll] += evidence[j];
      if (sudden > statistics[suddenInOne]) statistics[suddenInOne] = sudden;
      if (lasting > statistics[lastingInOne]) statistics[lastingInOne] = lasting;
      if (noise > statistics[noiseInOne]) statistics[noiseInOne] = noise;
      if (evidence[j] > statistics[anyInOne]) statistics[anyInOne] = evidence[j];
    }
  }

  private beyondTail(j: number, view: number, size: number): number {
    return this.used[view] * this.weight(j * VIEWS, view) * (BODY + Math.log(size));
  }

  /** A sensor that only wanders is judged less by where it is, and more by its steps. */
  private weight(first: number, view: number): number {
    const { ranks } = this;
    if (view === CHANGE) return 2 - (ranks.trust(first + LEVEL) + ranks.trust(first + RELATION)) / 2;
    return view === NOISE || view === CYCLE ? 1 : ranks.trust(first + view);
  }
}
