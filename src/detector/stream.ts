import { Controls } from './commands/controls.js';
import { obey, type Answer } from './commands/obey.js';
import type { Commons } from './commons.js';
import { IncidentTracker } from './incidents/tracker.js';
import type {
  Command,
  Incident,
  LearningReason,
  ModelSummary,
  PagingReason,
  Reading,
  Resolution,
  Result,
  StreamSummary,
  Tags,
} from './messages.js';
import type { Assessor, Model } from './model.js';
import { MATURE, type Donors } from './newcomers/donors.js';
import { Probation } from './newcomers/probation.js';
import { RuleWatch, type Violations } from './rules/watch.js';
import type { OpenRun } from './runs/open-run.js';
import { RunRecorder } from './runs/recorder.js';
import type { RunSummary } from './runs/summary.js';
import { Pace } from './sensors/pace.js';
import { restoring } from './snapshot.js';
import { freshState, parseStream, STREAM_VERSION, type StoredStream } from './stored/stream.js';
import { openIncidents, summarise, withLimits } from './summaries.js';

export interface Outcome {
  result: Result;
  /** The incidents that this event opened, updated or closed. */
  incidents: readonly Incident[];
  /** The run that this event showed to have ended. */
  run: RunSummary | null;
  /** Why the key has just given up its reference model, if it has. */
  misfit: string | null;
  reasons: Reasons;
}

/** Why an event was learned or was not, if it was scored; and why it opened an incident or did not, if it was an anomaly. */
export interface Reasons {
  learning: LearningReason | null;
  paging: PagingReason | null;
}

/** One key: scores its events against a model, holds them against the rules, keeps its incidents and obeys its operator. */
export class Stream {
  /** The latest text of each field that its events have carried as a tag. */
  tags: Tags | undefined;
  private state = freshState();
  private controls = new Controls();
  private pace = new Pace();
  private assessor: Assessor;
  private tracker: IncidentTracker;
  private rules: RuleWatch | null;
  /** Null with `fleet.enabled: false`. */
  private runs: RunRecorder | null;
  private probation: Probation | null = null;

  /** The key's class is that of the model's settings. */
  constructor(
    readonly key: string,
    readonly model: Model,
  ) {
    this.assessor = model.assessor(key);
    this.tracker = new IncidentTracker(key, model.settings);
    this.rules = RuleWatch.for(key, model.settings);
    this.runs = model.settings.fleet.enabled ? new RunRecorder(model.settings) : null;
  }

  static restore(key: string, model: Model, stored: unknown): Stream {
    const what = `key ${JSON.stringify(key)}`;
    return restoring(what, () => {
      const { state, pace, incidents, expiries, rules, tags, runs, probation, ...assessor } = parseStream(what, stored);
      const { muted, frozen, ...counts } = state;
      const stream = new Stream(key, model);
      stream.tags = tags;
      stream.state = counts;
      stream.controls = new Controls({ muted, frozen }, expiries);
      stream.pace = new Pace(pace);
      stream.assessor = model.assessor(key, assessor);
      stream.tracker = IncidentTracker.restore(key, model.settings, incidents);
      stream.rules = RuleWatch.for(key, model.settings, rules);
      stream.runs &&= new RunRecorder(model.settings, runs);
      stream.probation = probation ? new Probation(probation) : null;
      return stream;
    });
  }

  /** Milliseconds of silence after which to apply `silence`; null if never, or if it is reported already. */
  get silentAfter(): number | null {
    if (this.controls.muted || this.tracker.openSilence) return null;
    const { silentAfter } = this.model.settings.incidents;
    return silentAfter === 'auto' && this.runs?.restsBetweenRuns ? null : this.pace.silentAfter(silentAfter);
  }

  /** When the open run is over: on the partition's clock, and in milliseconds without an event. Null if none is open. */
  get runEnd(): { due: number; after: number } | null {
    return this.runs?.ending ?? null;
  }

  /** Milliseconds without an event after which the key seems to have stopped, whether or not that is reported. */
  get overdueAfter(): number {
    return this.pace.silentAfter(this.model.settings.incidents.silentAfter) ?? this.pace.limit;
  }

  /** Whether there are anomalies, or readings beyond a limit, that are not an incident yet. */
  get brewing(): boolean {
    return this.tracker.pending || (this.rules?.pending ?? false);
  }

  /** Closes the incidents of a key that no longer sends, which no event would ever close. */
  abandon(resolution: Resolution): readonly Incident[] {
    return this.classed(this.close(resolution));
  }

  /** Ends the open run, if there is one. */
  endRun(): RunSummary | null {
    return this.summaryOf(this.runs?.end() ?? null);
  }

  /** @param commons Of the key's partition. Without them it learns alone, and only its own events end its runs. */
  observe(reading: Reading, commons?: Commons): Outcome {
    const { state, controls, rules } = this;
    const { time } = reading;
    const gap = time === null || state.lastTime === null ? NaN : time - state.lastTime;
    const afterBreak = this.pace.isBreak(gap) || this.namesAnotherRun(reading);
    const lived = afterBreak ? 0 : Math.max(0, gap);
    if (gap >= 0) this.pace.note(gap);
    controls.pass(gap);
    state.lastId = reading.id;
    state.lastTime = time;
    if (reading.tags) this.tags = { ...this.tags, ...reading.tags };

    const violations = rules && rules.check(reading);
    const run = this.summaryOf(this.runs?.observe(reading, commons?.now ?? Infinity) ?? null);
    const donors = this.runs ? commons?.donors : undefined;
    if (state.events === 0) this.probation = Probation.isNeeded(this.model, donors) ? new Probation() : null;
    const misfit = this.probation && this.review(this.probation, reading, violations, donors);
    const dropped = misfit === null ? null : this.tracker.close('reset', time);
    const result = this.assess(reading, lived, afterBreak, violations);
    let incidents = this.tracker.observe(result, time, this.assessor.reason);
    const reasons = { learning: this.assessor.reason ?? null, paging: this.tracker.reason };
    if (dropped) incidents = [...dropped, ...incidents];
    if (state.events % MATURE === 0 && this.isExemplary) donors?.offer(this.key, state.events, this.model);
    if (result.score !== null && this.adapt(violations))
      incidents = [...incidents, ...this.tracker.accept('detector', time)];
    if (rules && !controls.muted) {
      const ofRules = rules.observe(reading, violations, lived, result.score);
      if (ofRules.length > 0) incidents = [...incidents, ...ofRules];
    }
    return { result, incidents: this.classed(incidents), run, misfit, reasons };
  }

  /** Straight after `observe`: see `Assessor.sample`. */
  sample(out: Float64Array, at: number): void {
    this.assessor.sample(out, at);
  }

  /**
   * A command that is wrong throws before it changes anything.
   * @param now The caller's clock. With it, a `for` only sets when the summary says that a mute or a freeze ends, and
   * the caller lifts it then. Without it, they end by themselves, in event time.
   */
  command(command: Command, now?: number): Answer {
    const { model, assessor, controls, tracker, rules } = this;
    const { lastId, lastTime } = this.state;
    const close = (resolution: Resolution) => this.close(resolution);
    const startAfresh = () => {
      this.state = { ...freshState(), lastId, lastTime };
      this.assessor = model.assessor(this.key);
    };
    const warming = this.progress < 1;
    const parts = { model, assessor, controls, tracker, rules, lastId, lastTime, warming, close, startAfresh };
    const answer = obey(parts, command, now);
    return { ...answer, incidents: this.classed(answer.incidents) };
  }

  /** As `command`, where nobody waits for the answer. */
  apply(command: Command): readonly Incident[] {
    return this.command(command).incidents;
  }

  summary(): StreamSummary {
    const { key, progress, state, controls, assessor, model } = this;
    const open = this.classed(openIncidents(this.tracker, this.rules));
    return summarise({ key, className: model.settings.class, progress, state, controls, assessor, open });
  }

  modelSummary(): ModelSummary {
    return withLimits(this.assessor.summary(), this.model.settings);
  }

  snapshot(): unknown {
    const { muted, frozen, expiries } = this.controls;
    const [rules, tags] = [this.rules?.snapshot(), this.tags];
    return {
      version: STREAM_VERSION,
      state: { ...this.state, muted, frozen },
      ...this.assessor.snapshot(),
      pace: this.pace.snapshot(),
      incidents: this.tracker.snapshot(),
      ...(expiries && { expiries }),
      ...(rules && { rules }),
      ...(tags && { tags }),
      ...(this.runs && { runs: this.runs.snapshot() }),
      ...(this.probation && { probation: this.probation.snapshot() }),
    } satisfies StoredStream;
  }

  /** For a key that is being dropped: frees at once the memory that the collector cannot see. */
  shelve(): void {
    this.assessor.shelve();
    if (this.model.settings.model.scope === 'key') this.model.shelve();
  }

  get bytes(): number {
    return (
      2800 + this.assessor.bytes + (this.rules?.bytes ?? 0) + (this.runs?.bytes ?? 0) + (this.probation?.bytes ?? 0)
    );
  }

  private get progress(): number {
    const { progress, train } = this.model;
    return this.state.events < train ? this.state.events / train : progress;
  }

  private get learning(): boolean {
    return !this.controls.frozen && !this.model.freeze;
  }

  /** Whether newcomers could start from its model. */
  private get isExemplary(): boolean {
    const { model, tracker, rules } = this;
    return (
      model.settings.model.scope === 'key' && model.warm && this.learning && !tracker.current && !rules?.open.length
    );
  }

  /** Returns why the reference model was given up, if it just was. */
  private review(
    probation: Probation,
    reading: Reading,
    violations: Violations | null,
    donors?: Donors,
  ): string | null {
    const restart = probation.review(reading, violations?.features ?? [], this.model, donors);
    if (probation.isOver) this.probation = null;
    if (restart?.assessor) {
      this.assessor.shelve();
      this.assessor = restart.assessor;
    }
    return restart?.misfit ?? null;
  }

  private namesAnotherRun({ tags }: Reading): boolean {
    const { field } = this.model.settings.runs;
    return field !== undefined && tags?.[field] !== undefined && tags[field] !== (this.tags?.[field] ?? tags[field]);
  }

  private summaryOf(run: OpenRun | null): RunSummary | null {
    if (!run) return null;
    const { key, controls } = this;
    const name = this.model.settings.class;
    const about = { id: `${key}/run/${run.firstId}`, key, ...(name !== undefined && { class: name }) };
    const summary = {
      ...about,
      ...run.summary(),
      muted: controls.muted,
      frozen: controls.frozen,
      paging: this.tracker.current !== null,
    };
    return summary.sensors.length > 0 ? summary : null;
  }

  private assess(reading: Reading, gap: number, afterBreak: boolean, violations: Violations | null): Result {
    const { model, state } = this;
    const inHistory = state.events++ < model.train;
    const result = this.assessor.assess(reading, {
      gap,
      afterBreak,
      tags: this.tags,
      inHistory,
      learning: inHistory || this.learning,
      withheld: violations?.features,
      sinceAnomaly: state.events - (state.lastAnomaly ?? -Infinity),
      inTrouble: this.tracker.running,
    });
    if (inHistory && result.status === 'warming') result.progress = this.progress;
    if (state.events === model.train) model.settle();
    state.lastScore = result.score ?? state.lastScore;
    if (result.anomaly) {
      if (this.controls.muted) result.muted = true;
      state.anomalies++;
      state.lastAnomaly = state.events;
    }
    if (violations) result.rules = violations.rules;
    if (model.settings.class !== undefined) result.class = model.settings.class;
    return result;
  }

  /** Whether the present trouble has just become the new normal, which it cannot while a limit is broken. */
  private adapt(violations: Violations | null): boolean {
    if (violations || !this.learning || this.model.settings.model.acceptAfter === 'never') return false;
    const adaptation = this.assessor.adapt();
    if (adaptation === 'under-way') this.tracker.markAccepted();
    return adaptation === 'complete';
  }

  private close(resolution: Resolution): Incident[] {
    const { lastTime } = this.state;
    return [...this.tracker.close(resolution, lastTime), ...(this.rules?.close(resolution, lastTime) ?? [])];
  }

  private classed(incidents: readonly Incident[]): readonly Incident[] {
    const name = this.model.settings.class;
    if (name === undefined || incidents.length === 0) return incidents;
    return incidents.map((incident) => ({ ...incident, class: name }));
  }
}
