import type { Contributor, Result } from '../../detector/messages.js';
import type { BlamedSensor, Closeup, Moment } from '../../server/reports/types.js';
import { troubleOf } from '../../troubles.js';
import { Thinned } from './thinned.js';

/** A row, with all that a picture of it may need. */
export interface KeptRow extends Moment {
  id: string;
  features: readonly string[];
  values: number[];
  /** One for each feature. */
  expected: number[];
  contributors: Result['contributors'];
}

const MOST_POINTS = 500;
const MOST_SENSORS = 4;
/** A sensor with less of the blame than this is noise. */
const LEAST_SHARE = 0.1;

interface Blame {
  weight: number;
  /** Its weight in each direction and view. */
  ways: Map<string, { weight: number; worst: Contributor }>;
}

const missOf = ({ value, expected }: Contributor): number => Math.abs(value - expected);

/** Gathers the rows before, in and after one incident. Which sensors to keep is known only at its end. */
export class CloseupRecorder {
  first: Moment;
  last: Moment;
  private readonly rows = new Thinned<KeptRow>(MOST_POINTS);
  private readonly blame = new Map<string, Blame>();
  private total = 0;

  /** `recent` ends with the row at which it opened, and has its first anomaly at `start`. */
  constructor(recent: readonly KeptRow[], start: number) {
    this.first = this.last = momentOf(recent[start]);
    recent.forEach((row, i) => this.add(row, i >= start));
  }

  add(row: KeptRow, isInside: boolean): void {
    this.rows.add(row);
    if (!isInside || row.contributors.length === 0) return;
    this.last = momentOf(row);
    for (const contributor of row.contributors) {
      const weight = contributor.share * (row.score ?? 0);
      const blame: Blame = this.blame.get(contributor.feature) ?? { weight: 0, ways: new Map() };
      const name = troubleOf(contributor);
      const way = blame.ways.get(name) ?? { weight: 0, worst: contributor };
      if (missOf(contributor) > missOf(way.worst)) way.worst = contributor;
      way.weight += weight;
      blame.weight += weight;
      this.total += weight;
      this.blame.set(contributor.feature, blame);
      blame.ways.set(name, way);
    }
  }

  /** Over the whole incident, largest share first. Each has its reading at its worst, in the way it was most wrong. */
  get sensors(): BlamedSensor[] {
    return [...this.blame.values()]
      .sort((a, b) => b.weight - a.weight)
      .filter(({ weight }, rank) => rank === 0 || (rank < MOST_SENSORS && weight >= LEAST_SHARE * this.total))
      .map(({ weight, ways }) => {
        const [{ worst }] = [...ways.values()].sort((a, b) => b.weight - a.weight);
        return { ...worst, share: weight / this.total };
      });
  }

  closeup(): Closeup {
    const { rows } = this.rows;
    const traceOf = ({ feature }: BlamedSensor) => {
      const points = rows.map(({ features, values, expected, contributors }) => {
        const at = features.indexOf(feature);
        return contributors.find((one) => one.feature === feature) ?? { value: values[at], expected: expected[at] };
      });
      return {
        values: points.map(({ value }) => short(value)),
        expected: points.map(({ expected }) => short(expected)),
      };
    };
    return { moments: rows.map(momentOf), traces: this.sensors.map(traceOf) };
  }
}

/** More digits would only make the page larger. */
const short = (value: number | null | undefined, digits = 9): number | null =>
  Number.isFinite(value) ? Number(value!.toPrecision(digits)) : null;

export const momentOf = ({ row, time, score }: Moment): Moment => ({ row, time, score: short(score, 4) });
