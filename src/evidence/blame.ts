import type { Contributor, Result } from '../detector/messages.js';
import { isSensorHealth } from '../wording/troubles.js';

const MOST_SENSORS = 4;
/** A sensor with less of the blame than this is noise. */
const LEAST_SHARE = 0.1;

/** One way in which a sensor was wrong: how much that weighed in all, and its worst reading. */
export interface Charge {
  weight: number;
  worst: Contributor;
}

const missOf = ({ value, expected }: Contributor): number => Math.abs(value - expected);

const isSameWay = (a: Contributor, b: Contributor): boolean =>
  a.feature === b.feature && a.view === b.view && (a.direction === b.direction || isSensorHealth(a.view));

/** Which sensors are to blame for a whole run of anomalies. */
export class Blame {
  constructor(private readonly charges: Charge[] = []) {}

  add({ contributors, score }: Pick<Result, 'contributors' | 'score'>): void {
    for (const contributor of contributors) {
      let charge = this.charges.find(({ worst }) => isSameWay(worst, contributor));
      if (!charge) this.charges.push((charge = { weight: 0, worst: contributor }));
      if (missOf(contributor) > missOf(charge.worst)) charge.worst = contributor;
      charge.weight += contributor.share * (score ?? 0);
    }
  }

  /** Largest share first. Each has its reading at its worst, in the way that it was most wrong. */
  get sensors(): Contributor[] {
    const total = this.charges.reduce((sum, { weight }) => sum + weight, 0);
    const sensors = new Map<string, Contributor>();
    for (const { weight, worst } of this.charges.toSorted((a, b) => b.weight - a.weight)) {
      const sensor = sensors.get(worst.feature) ?? { ...worst, share: 0 };
      sensor.share += weight / total;
      sensors.set(worst.feature, sensor);
    }
    return [...sensors.values()]
      .sort((a, b) => b.share - a.share)
      .filter(({ share }, rank) => rank === 0 || (rank < MOST_SENSORS && share >= LEAST_SHARE));
  }

  snapshot(): Charge[] {
    return this.charges.map((charge) => ({ ...charge }));
  }
}
