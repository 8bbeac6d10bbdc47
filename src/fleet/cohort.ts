import { z } from 'zod';
import { storedRecordsSchema } from '../detector/damex/stored.js';
import { milliseconds } from '../detector/duration.js';
import type { Run } from '../detector/messages.js';
import { runSummarySchema, type RunSummary } from '../detector/runs/summary.js';
import type { DetectorSettings } from '../detector/settings.js';
import { storedCount } from '../detector/snapshot.js';
import { clamp } from '../detector/vectors.js';
import type { Finding } from './finding.js';
import { addRun, extendBaselines, runsOf, type Machine, type PastRun } from './machine.js';
import { fitNorms, storedNormsSchema, type Norms } from './norms.js';
import { Relations, storedRelationsSchema } from './relations.js';
import { review } from './review.js';
import { RunScorer, unscored, type Measured } from './run-scorer.js';
import { Samples, storedSamplesSchema } from './samples.js';
import { isSound, sampleChanges, sampleDeviations } from './sampling.js';
import { Sensors, storedSensorsSchema } from './sensors.js';
import { standardsOf, type Standards } from './standards.js';
import { stepBetween, type Row } from './statistics.js';
import { MOST_SISTERS, storedTimelineSchema, Timeline } from './timeline.js';

/** A class is fitted again when its runs have grown by this share, and at least once in so many. */
const REFIT_GROWTH = 1 / 8;
const LONGEST_INTERVAL = 2048;
/** The first fit needs this many events or steps. */
const FEWEST_ROWS = 4;
/** So many machines show how far apart those of a class are. */
const SURVEYED = 256;

export const storedCohortSchema = z.object({
  class: z.string().optional(),
  sensors: storedSensorsSchema,
  runs: storedCount,
  fittedAt: storedCount,
  waiting: z.array(runSummarySchema),
  surveyed: z.array(z.string()),
  samples: storedSamplesSchema,
  timeline: storedTimelineSchema,
  fit: z.object({ relations: storedRelationsSchema, norms: storedNormsSchema }).nullable(),
  scorer: storedRecordsSchema,
});
type StoredCohort = z.infer<typeof storedCohortSchema>;

/** What came of some runs. */
export interface News {
  runs: Run[];
  findings: Finding[];
}

/** The machines of one class, and what is usual among them. */
export class Cohort {
  readonly machines = new Map<string, Machine>();
  readonly sensors: Sensors;
  private runs: number;
  private fittedAt: number;
  /** Runs are judged some at a time, so that the first of a day has its sisters' to be compared with. */
  private waiting: RunSummary[];
  /** The machines that ran last, the latest last. */
  private readonly surveyed: Set<string>;
  private readonly samples: Samples;
  private readonly timeline: Timeline;
  private fit: { relations: Relations; norms: Norms } | null;
  private readonly scorer: RunScorer;

  constructor(
    readonly settings: DetectorSettings,
    stored?: StoredCohort,
  ) {
    this.sensors = new Sensors(stored?.sensors);
    this.runs = stored?.runs ?? 0;
    this.fittedAt = stored?.fittedAt ?? 0;
    this.waiting = [...(stored?.waiting ?? [])];
    this.surveyed = new Set(stored?.surveyed);
    this.samples = new Samples(stored?.samples);
    this.timeline = new Timeline(stored?.timeline);
    this.fit = stored?.fit ? { relations: new Relations(stored.fit.relations), norms: stored.fit.norms } : null;
    this.scorer = new RunScorer(settings, stored?.scorer);
  }

  get relations(): Relations | undefined {
    return this.fit?.relations;
  }

  get hasWaiting(): boolean {
    return this.waiting.length > 0;
  }

  isWaiting(key: string): boolean {
    return this.waiting.some((run) => run.key === key);
  }

  add(run: RunSummary, news: News): void {
    if (this.isWaiting(run.key)) this.judgeWaiting(news);
    this.waiting.push(run);
    const means = this.sensors.meansOf(run);
    this.timeline.add(run.key, middleOf(run), means, this.longestRun / 4);
    // In a class's first round, more machines may be about to show up.
    const everybody = this.runs === 0 ? Infinity : this.machines.size;
    if (this.waiting.length >= Math.min(everybody, 2 * MOST_SISTERS)) this.judgeWaiting(news);
  }

  judgeWaiting(news: News): void {
    const runs = this.waiting.map((run) => ({ run, means: this.sensors.meansOf(run) }));
    this.waiting = [];
    for (const { run, means } of runs)
      sampleDeviations(this.samples, this.sensors, run, means, this.machines.get(run.key));
    if (!this.fit || this.runs - this.fittedAt >= clamp(REFIT_GROWTH * this.fittedAt, 1, LONGEST_INTERVAL))
      this.refit();
    const { standards } = this;
    for (const { run, means } of runs) this.judge(run, means, standards, news);
    this.runs += runs.length;
  }

  reconsider(run: RunSummary): Run {
    const means = this.sensors.meansOf(run);
    this.refit();
    const { standards, sensors } = this;
    const measured = standards && this.measure(this.amongSisters(run, means, undefined), run.key, [], standards);
    return measured ? this.scorer.describe(run, measured, standards, sensors.names) : unscored(run);
  }

  snapshot(): StoredCohort {
    const { runs, fittedAt, fit } = this;
    return {
      ...(this.settings.class !== undefined && { class: this.settings.class }),
      sensors: this.sensors.snapshot(),
      runs,
      fittedAt,
      waiting: [...this.waiting],
      surveyed: [...this.surveyed],
      samples: this.samples.snapshot(),
      timeline: this.timeline.snapshot(),
      fit: fit && { relations: fit.relations.snapshot(), norms: fit.norms },
      scorer: this.scorer.snapshot(),
    };
  }

  /** Without its machines. */
  get bytes(): number {
    const { samples, timeline, scorer } = this;
    const sensors = this.sensors.names.length;
    return (
      5000 + (this.fit ? 8 * sensors * sensors : 0) + 200 * sensors + samples.bytes + timeline.bytes + scorer.bytes
    );
  }

  private get standards(): Standards | null {
    const { fit, sensors, settings } = this;
    return fit && standardsOf(fit.relations, fit.norms, sensors.declared(settings.features));
  }

  private get longestRun(): number {
    return milliseconds(this.settings.runs.every);
  }

  private refit(): void {
    const rows = this.samples.rows('deviations');
    if (rows.length < FEWEST_ROWS || (this.fit && this.fittedAt === this.runs)) return;
    const relations = Relations.fit(rows, this.sensors.declared(this.settings.features).map(Boolean));
    const machines = [...this.surveyed].flatMap((key) => this.machines.get(key) ?? []);
    this.fit = { relations, norms: fitNorms(relations, this.samples, machines) };
    this.fittedAt = this.runs;
  }

  private judge(run: RunSummary, means: Row, standards: Standards | null, news: News): void {
    const { scorer, sensors } = this;
    const machine = this.machines.get(run.key);
    const earlier = machine ? runsOf(machine) : [];
    const past = this.amongSisters(run, means, earlier.at(-1));
    const sound = isSound(run, machine);
    const measured = standards && this.measure(past, run.key, earlier, standards);
    news.runs.push(measured ? scorer.score(run, measured, sound, standards, sensors.names) : unscored(run));
    if (!machine) return;

    this.survey(run.key);
    if (sound) sampleChanges(this.samples, machine, earlier, past);
    addRun(machine, past);
    if (!standards) return;
    extendBaselines(machine, standards.relations);
    news.findings.push(...review(machine, run, standards, sensors.names));
  }

  /** A run that has no sisters at its time is held against the machine's own, or failing those, any of its class. */
  private measure(run: PastRun, key: string, earlier: PastRun[], { relations, norms }: Standards): Measured | null {
    const means = run.own;
    if (run.sisters > 0) return { means, deviation: run.relative, noise: norms.noise.relative };
    const others =
      earlier.length > 0 ? [] : this.timeline.around(run.start, Number.MAX_VALUE, (other) => other !== key);
    const apart = [...earlier.map(({ own }) => own), ...others.map((other) => other.means)].map((row) =>
      stepBetween(row, means),
    );
    return apart.length > 0 ? { means, deviation: relations.typical(apart), noise: norms.noise.own } : null;
  }

  /** What the whole fleet does at one time, such as the weather, is nobody's fault. Worn machines are left out. */
  private amongSisters(run: RunSummary, means: Row, last: PastRun | undefined): PastRun {
    const { start, end } = run;
    const within = Math.max(this.longestRun, Math.abs(start - (last?.start ?? start)));
    const isSister = (key: string) => key !== run.key && !this.machines.get(key)?.findings.length;
    const sisters = this.fit ? this.timeline.around(middleOf(run), within, isSister) : [];
    const apart = sisters.map((sister) => stepBetween(sister.means, means));
    const relative = apart.length > 0 ? this.fit!.relations.typical(apart) : [];
    return { start, end, sisters: sisters.length, own: means, relative };
  }

  private survey(key: string): void {
    const { surveyed } = this;
    surveyed.delete(key);
    if (surveyed.add(key).size > SURVEYED) surveyed.delete(surveyed.values().next().value!);
  }
}

const middleOf = ({ start, end }: RunSummary): number => (start + end) / 2;
