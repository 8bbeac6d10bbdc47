import { z } from 'zod';
import { UsageError } from '../errors.js';
import { acceptLevels, refineLevels, revertIfRepaired } from './acceptance.js';
import { isoTime } from './duration.js';
import { explain } from './explain.js';
import { MOST_FEATURES } from './features.js';
import { Holdback, storedHoldbackSchema } from './holdback.js';
import { IncidentTracker } from './incidents.js';
import type { Command, Incident, ModelSummary, Reading, Resolution, Result, StreamSummary } from './messages.js';
import type { Model } from './model.js';
import { Pace, storedPaceSchema } from './pace.js';
import { RecentPast, storedPastSchema } from './recent-past.js';
import { scored, skipped, warming } from './results.js';
import { checkVersion, restoring, storedCount } from './snapshot.js';

/** An anomaly within this many events of the last one belongs to the same occurrence. */
const SAME_OCCURRENCE = 20;

const stateSchema = z.object({
  events: storedCount,
  anomalies: storedCount,
  lastId: z.string(),
  lastTime: z.number().nullable(),
  lastScore: z.number().nullable(),
  lastAnomaly: storedCount.nullable(),
  muted: z.boolean(),
  frozen: z.boolean(),
});

const storedStreamSchema = z.object({
  version: z.literal(1),
  state: stateSchema,
  past: storedPastSchema,
  holdback: storedHoldbackSchema,
  pace: storedPaceSchema,
  incidents: z.unknown(),
});

export interface Outcome {
  result: Result;
  /** The incidents that this event opened, updated or closed. */
  incidents: readonly Incident[];
}

const freshState = (): z.infer<typeof stateSchema> => ({
  events: 0,
  anomalies: 0,
  lastId: '',
  lastTime: null,
  lastScore: null,
  lastAnomaly: null,
  muted: false,
  frozen: false,
});

/** One key: scores its events against a model, teaches the model the normal ones, and obeys its operator. */
export class Stream {
  private state = freshState();
  private past: RecentPast;
  private holdback = new Holdback();
  private pace = new Pace();
  private incidents: IncidentTracker;

  constructor(
    readonly key: string,
    readonly model: Model,
  ) {
    this.past = new RecentPast(model);
    this.incidents = new IncidentTracker(key, model.settings);
  }

  static restore(key: string, model: Model, stored: unknown): Stream {
    return restoring(`key ${JSON.stringify(key)}`, () => {
      checkVersion(`key ${JSON.stringify(key)}`, stored, 1);
      const { state, past, holdback, pace, incidents } = storedStreamSchema.parse(stored);
      const stream = new Stream(key, model);
      stream.state = state;
      stream.past = new RecentPast(model, past);
      stream.holdback = new Holdback(holdback);
      stream.pace = new Pace(pace);
      stream.incidents = IncidentTracker.restore(key, model.settings, incidents);
      return stream;
    });
  }

  /** Milliseconds of silence after which to apply `silence`; null if never, or if it is reported already. */
  get silentAfter(): number | null {
    if (this.state.muted || this.incidents.silent) return null;
    return this.pace.silentAfter(this.model.settings.incidents.silentAfter);
  }

  /** Milliseconds without an event after which the key seems to have stopped, whether or not that is reported. */
  get overdueAfter(): number {
    return this.pace.silentAfter(this.model.settings.incidents.silentAfter) ?? this.pace.limit;
  }

  /** Closes the incidents of a key that no longer sends, which no event would ever close. */
  abandon(resolution: Resolution): readonly Incident[] {
    return this.incidents.close(resolution, this.state.lastTime);
  }

  observe(reading: Reading): Outcome {
    const { state } = this;
    const { time } = reading;
    if (time !== null && state.lastTime !== null && time >= state.lastTime) this.pace.note(time - state.lastTime);
    state.lastId = reading.id;
    state.lastTime = time;
    const wasIdle = this.model.profile.idle;
    const result = this.assess(reading);
    if (state.events === this.model.train) this.model.settle();
    state.lastScore = result.score ?? state.lastScore;
    const incidents = this.incidents.observe(result, time);
    if (result.score === null || !this.holdback.inStretch) return { result, incidents };
    return { result, incidents: [...incidents, ...this.reviewStretch(wasIdle)] };
  }

  apply(command: Command): readonly Incident[] {
    const { state, model } = this;
    switch (command.type) {
      case 'mute':
      case 'unmute':
        state.muted = command.type === 'mute';
        return state.muted ? this.incidents.close('muted', state.lastTime) : [];
      case 'freeze':
      case 'unfreeze':
        state.frozen = command.type === 'freeze';
        return [];
      case 'accept':
        return model.warm ? this.accept() : [];
      case 'refit':
        if (model.warm) model.kinds.start(true);
        return [];
      case 'reset':
        return this.reset();
      case 'name-cluster':
        model.kinds.catalogue.rename(command.cluster, command.name);
        return [];
      case 'silence':
        return state.muted ? [] : this.incidents.silence(state.lastId, state.lastTime);
      default:
        throw new UsageError(`there is no command ${JSON.stringify(command satisfies never)}`);
    }
  }

  summary(): StreamSummary {
    const { events, anomalies, lastTime, lastScore, muted, frozen } = this.state;
    const { key, progress } = this;
    const status = progress < 1 ? 'warming' : 'scored';
    const incident = this.incidents.current;
    return {
      key,
      status,
      progress,
      events,
      anomalies,
      lastTime: isoTime(lastTime),
      lastScore,
      muted,
      frozen,
      incident,
    };
  }

  /** The model as this key sees it: its bands follow the levels that were accepted for the key. */
  modelSummary(): ModelSummary {
    return this.model.summary((j) => this.past.gauges[j]?.offset ?? 0);
  }

  snapshot(): unknown {
    return {
      version: 1,
      state: { ...this.state },
      past: this.past.snapshot(),
      holdback: this.holdback.snapshot(),
      pace: this.pace.snapshot(),
      incidents: this.incidents.snapshot(),
    } satisfies z.infer<typeof storedStreamSchema>;
  }

  get bytes(): number {
    return 1200 + 300 * this.past.gauges.length;
  }

  private get progress(): number {
    const { progress, train } = this.model;
    return this.state.events < train ? this.state.events / train : progress;
  }

  private get learning(): boolean {
    return !this.state.frozen && !this.model.freeze;
  }

  private assess(reading: Reading): Result {
    const { model, state } = this;
    const layout = model.layout(reading.features);
    const inHistory = state.events++ < model.train;
    if (!layout) return skipped(reading, `the model would have more than ${MOST_FEATURES} features`);
    if (!this.past.read(reading, layout)) return skipped(reading, 'every reading is missing');
    if (inHistory || !model.warm || this.learning) this.past.noteRuns(inHistory);
    if (!model.warm) model.warmUp(this.key);
    else if (inHistory) this.study();
    else return this.score(reading);
    return warming(reading, this.progress);
  }

  private study(): void {
    const { model } = this;
    const { score } = model.measure(this.past, true);
    model.learn(this.holdback.judgeHistory(score, model.profile, model.observation));
  }

  private score(reading: Reading): Result {
    const { model, learning } = this;
    const progress = model.profile.progress(model.observation);
    const { score, damex } = model.measure(this.past, learning);
    const result = progress < 1 ? warming(reading, progress) : scored(reading, score, damex);
    if (progress === 1 && score >= model.threshold) this.flag(result);
    const { sinceAccepted } = this.holdback;
    if (sinceAccepted !== null) refineLevels(model, this.past, sinceAccepted);
    const lesson = this.holdback.judge(score, reading.time, model.profile, model.observation);
    if (learning) model.learn(lesson);
    return result;
  }

  private flag(result: Result): void {
    const { state } = this;
    const continues = state.lastAnomaly !== null && state.events - state.lastAnomaly <= SAME_OCCURRENCE;
    Object.assign(result, { anomaly: true }, explain(this.model, this.past.gauges, continues));
    if (state.muted) result.muted = true;
    state.anomalies++;
    state.lastAnomaly = state.events;
  }

  /** Ends a stretch of trouble that turns out to be a repair, a start from idle, or a change that has come to stay. */
  private reviewStretch(wasIdle: boolean): readonly Incident[] {
    const { model, holdback, state } = this;
    const { acceptAfter } = model.settings.model;
    if (revertIfRepaired(model, this.past)) holdback.end();
    if (!this.learning || acceptAfter === 'never') return [];
    if (wasIdle && !model.profile.idle) {
      model.relearn();
      this.forgetPast();
      return this.incidents.close('accepted', state.lastTime);
    }
    return holdback.hasLasted(acceptAfter, state.lastTime, model.observation) ? this.accept() : [];
  }

  private accept(): readonly Incident[] {
    acceptLevels(this.model, this.past);
    this.holdback.accept();
    return this.incidents.close('accepted', this.state.lastTime);
  }

  private reset(): readonly Incident[] {
    const { model } = this;
    const { lastId, lastTime, muted } = this.state;
    if (model.settings.model.scope === 'key') model.reset();
    this.state = { ...freshState(), lastId, lastTime, muted };
    this.forgetPast();
    return this.incidents.close('reset', lastTime);
  }

  private forgetPast(): void {
    this.past = new RecentPast(this.model);
    this.holdback = new Holdback();
  }
}
