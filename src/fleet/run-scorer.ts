import { RecordDetector, type Verdict } from '../detector/damex/detector.js';
import type { StoredRecords } from '../detector/damex/stored.js';
import { isoTime } from '../detector/duration.js';
import type { Contributor, Run } from '../detector/messages.js';
import { runRefit } from '../detector/refit.js';
import type { RunSummary } from '../detector/runs/summary.js';
import { thresholdOf, type DetectorSettings } from '../detector/settings.js';
import { argMax, largestOf, sum } from '../extremes/vectors.js';
import { isCounted, type Standards } from './standards.js';
import { perSensor, type Row } from './statistics.js';

/** Ranks among so few runs are coarse, but a value past their record still counts for more the further out it is. */
const WARM_UP = 16;
/** From this many standard deviations, a residual upsets those of its sensor's partners. */
const UPSETTING = 4;
const MOST_PLAINLY_OFF = 3;
/** A sensor is a bystander if its residual is under this part of its bar, or under this part of the worst sensor's. */
const BYSTANDER = { ofBar: 1 / 2, ofWorst: 1 / 3 };

export interface Measured {
  means: Row;
  /** How far the means are from its sisters', or without any from the machine's own usual ones. */
  deviation: Row;
  /** The usual noise of that deviation's residuals. */
  noise: Row;
}

/** Scores the runs of one class with the papers' detector. A run is one record: its residuals. */
export class RunScorer {
  private readonly detector: RecordDetector;

  constructor(
    private readonly settings: DetectorSettings,
    stored?: StoredRecords,
  ) {
    this.detector = new RecordDetector(settings, WARM_UP, stored);
  }

  /** @param sound Whether the run may be taken for a normal one. */
  score(run: RunSummary, measured: Measured, sound: boolean, standards: Standards, names: readonly string[]): Run {
    const { detector } = this;
    // A refit takes a few milliseconds, and no event waits for the fleet.
    if (detector.kinds.pending) detector.kinds.settle(runRefit(detector.kinds.pending));
    detector.advance(names);
    const { result, record, verdict } = this.judge(run, measured, standards, names);
    if (sound) detector.learn(record, verdict, run.end);
    return result;
  }

  /** As `score`, but it learns nothing. */
  describe(run: RunSummary, measured: Measured, standards: Standards, names: readonly string[]): Run {
    return this.judge(run, measured, standards, names).result;
  }

  snapshot(): StoredRecords {
    return this.detector.snapshot();
  }

  get bytes(): number {
    return this.detector.bytes;
  }

  private judge(run: RunSummary, measured: Measured, standards: Standards, names: readonly string[]) {
    const { detector } = this;
    const { residual, sizes, record } = recordOf(measured, standards);
    const verdict = detector.judge(record);
    const result = unscored(run);
    if (verdict) {
      const anomaly = verdict.score >= thresholdOf(this.settings.alert);
      Object.assign(result, { status: 'scored', score: verdict.score, anomaly, damex: verdict.damex });
    }
    const extreme = verdict && (result.anomaly || verdict.damex.extreme) && withoutBystanders(verdict, sizes);
    if (extreme) result.cluster = detector.label(extreme, names, run.end);
    const blamed = extreme ? detector.blame(extreme) : verdict ? [] : plainlyOff(sizes);
    result.contributors = blamed.map(({ feature: j, share }): Contributor => {
      const [value, direction] = [measured.means[j], residual[j] < 0 ? ('low' as const) : ('high' as const)];
      return { feature: names[j], direction, value, expected: value - residual[j], share, view: 'relation' };
    });
    return { result, record, verdict };
  }
}

export function unscored(run: RunSummary): Run {
  return {
    id: run.id,
    key: run.key,
    ...(run.class !== undefined && { class: run.class }),
    startedAt: isoTime(run.start)!,
    endedAt: isoTime(run.end)!,
    events: run.events,
    status: 'warming',
    score: null,
    anomaly: false,
    damex: null,
    cluster: null,
    contributors: [],
  };
}

function recordOf({ deviation, noise }: Measured, { relations, declared, minResiduals }: Standards) {
  // Where no machine has run twice, there is only the scatter of single events to go by.
  const usual = (j: number) => (noise[j] < Infinity ? noise[j] : relations.scatter[j]);
  const bars = perSensor(relations.sensors, (j) => Math.max(UPSETTING * usual(j), minResiduals[j]));
  const residual = relations.isolated(relations.residual(deviation), bars);
  // Ranks need a unit that stays put while the class is young, as the noise of runs does not.
  const inUnits = (value: number, j: number) =>
    isCounted(declared[j], value) ? value / (relations.scatter[j] || 1) : NaN;
  const sizes = perSensor(
    relations.sensors,
    (j) => (isCounted(declared[j], residual[j]) && Math.abs(residual[j]) / bars[j]) || 0,
  );
  return { residual, sizes, record: new Float64Array(residual.map(inUnits)) };
}

/**
 * Among few runs, mere noise ranks nearly as high as a fault can, and would split one fault into many kinds. The sizes
 * of the residuals tell the two apart.
 */
function withoutBystanders(verdict: Verdict, sizes: readonly number[]): Verdict {
  const least = Math.max(BYSTANDER.ofBar, BYSTANDER.ofWorst * Math.max(...sizes));
  const furthest = argMax(verdict.pareto);
  return {
    ...verdict,
    pareto: verdict.pareto.map((rank, at) => (at === furthest || sizes[at >> 1] >= least ? rank : 1)),
  };
}

/** For a run that there are no ranks for yet. */
function plainlyOff(sizes: readonly number[]): { feature: number; share: number }[] {
  const features = largestOf(sizes, MOST_PLAINLY_OFF, 1);
  const total = sum(features.map((j) => sizes[j]));
  return features.map((feature) => ({ feature, share: sizes[feature] / total }));
}
