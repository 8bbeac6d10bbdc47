import { UsageError } from '../errors.js';
import { isoTime } from './duration.js';
import { contributorsOf } from './explain.js';
import { IncidentTracker } from './incidents/tracker.js';
import { Dossier } from './kinds/dossier.js';
import { acceptLevels, refineLevels, revertIfRepaired } from './learning/acceptance.js';
import { Dismissals } from './learning/dismissals.js';
import { Policy } from './learning/policy.js';
import type { Command, Incident, ModelSummary, Reading, Resolution, Result, StreamSummary } from './messages.js';
import type { Model } from './model.js';
import type { Profile } from './profile.js';
import { rounded, scored, skipped, warming } from './results.js';
import { apportionBlame } from './score/blame.js';
import { Pace } from './sensors/pace.js';
import { readEvent } from './sensors/reading.js';
import { restoring } from './snapshot.js';
import { freshState, parseStream, STREAM_VERSION, type StoredStream } from './stored/stream.js';
import { Finding, MOST_FEATURES, UNUSUAL } from './terms.js';
import { Track } from './track.js';

/** An anomaly within this many events of the last one belongs to the same occurrence, as do all of an incident. */
const SAME_OCCURRENCE = 20;

export interface Outcome {
  result: Result;
  /** The incidents that this event opened, updated or closed. */
  incidents: readonly Incident[];
}

/** One key: scores its events against a model, teaches the model the normal ones, and obeys its operator. */
export class Stream {
  private state = freshState();
  private track = new Track();
  private policy: Policy;
  private dossier = new Dossier();
  private dismissals = new Dismissals();
  private pace = new Pace();
  private incidents: IncidentTracker;

  constructor(
    readonly key: string,
    readonly model: Model,
  ) {
    this.policy = new Policy(model.settings.model.acceptAfter);
    this.incidents = new IncidentTracker(key, model.settings);
  }

  static restore(key: string, model: Model, stored: unknown): Stream {
    const what = `key ${JSON.stringify(key)}`;
    return restoring(what, () => {
      const { state, features, track, dossier, policy, dismissals, pace, incidents } = parseStream(what, stored);
      const stream = new Stream(key, model);
      stream.state = state;
      // The model may not be the one it was stored with: the scope can change, and a shared model can be reset.
      if (features.every((name, j) => name === model.features.names[j])) {
        stream.track = new Track(track);
        stream.dossier = new Dossier(dossier);
      }
      stream.policy = new Policy(model.settings.model.acceptAfter, policy);
      stream.dismissals = new Dismissals(dismissals);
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
    const gap = time === null || state.lastTime === null ? NaN : time - state.lastTime;
    const afterBreak = this.pace.isBreak(gap);
    if (gap >= 0) this.pace.note(gap);
    state.lastId = reading.id;
    state.lastTime = time;
    const wasIdle = this.model.profile?.idle;
    const result = this.assess(reading, afterBreak ? 0 : Math.max(0, gap), afterBreak);
    if (state.events === this.model.train) this.model.settle();
    state.lastScore = result.score ?? state.lastScore;
    const incidents = this.incidents.observe(result, time);
    if (result.score === null || !this.policy.troubled) return { result, incidents };
    return { result, incidents: [...incidents, ...this.reviewTrouble(wasIdle)] };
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
        return model.profile ? this.accept(model.profile) : [];
      case 'dismiss':
        return this.dismiss();
      case 'undismiss':
        this.dismissals.undo();
        return [];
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
      ...(this.dismissals.count > 0 && { dismissals: this.dismissals.count }),
      incident,
    };
  }

  /** The model as this key sees it: its bands follow the levels that were accepted for the key. */
  modelSummary(): ModelSummary {
    return this.model.summary((j) => this.track.gauges.offset(j));
  }

  snapshot(): unknown {
    return {
      version: STREAM_VERSION,
      state: { ...this.state },
      features: this.model.features.names.slice(0, this.track.gauges.size),
      track: this.track.snapshot(),
      dossier: this.dossier.snapshot(),
      policy: this.policy.snapshot(),
      dismissals: this.dismissals.snapshot(),
      pace: this.pace.snapshot(),
      incidents: this.incidents.snapshot(),
    } satisfies StoredStream;
  }

  /** For a key that is being dropped: frees at once the memory that the collector cannot see. */
  shelve(): void {
    this.track.block.shelve();
    if (this.model.settings.model.scope === 'key') this.model.profile?.shelve();
  }

  get bytes(): number {
    return 2400 + this.track.bytes + this.dossier.bytes + this.dismissals.bytes;
  }

  private get progress(): number {
    const { progress, train } = this.model;
    return this.state.events < train ? this.state.events / train : progress;
  }

  private get learning(): boolean {
    return !this.state.frozen && !this.model.freeze;
  }

  /** @param gap Milliseconds since the last event that count as time lived; NaN if that is not known. */
  private assess(reading: Reading, gap: number, afterBreak: boolean): Result {
    const { model, state, track } = this;
    const layout = model.layout(reading.features);
    const inHistory = state.events++ < model.train;
    if (!layout) return skipped(reading, `the model would have more than ${MOST_FEATURES} features`);
    const { profile } = model;
    const readings = profile?.observation.readings ?? new Float64Array(model.features.names.length);
    const time = reading.time ?? NaN;
    if (!readEvent(reading, layout, model, track.gauges, readings)) return skipped(reading, 'every reading is missing');
    if (!profile) {
      model.warmUp({ key: this.key, time, readings });
      return warming(reading, this.progress);
    }
    return this.score(reading, profile, gap, afterBreak, inHistory);
  }

  private score(reading: Reading, profile: Profile, gap: number, afterBreak: boolean, inHistory: boolean): Result {
    const { model, track, policy, dismissals } = this;
    const learning = inHistory || this.learning;
    profile.takeUp(track);
    const progress = inHistory ? this.progress : profile.progress;
    model.kinds.advance(model.features.names);
    if (revertIfRepaired(profile, track)) policy.endStretch();
    profile.look(track, reading.time ?? NaN, afterBreak, learning);
    if (dismissals.count > 0 && profile.observation.whole.score() >= Math.min(model.threshold, UNUSUAL) - 1)
      dismissals.excuse(profile, track, (feature) => model.features.indexOf(feature));
    const score = rounded(profile.observation.whole.score());
    // Learning goes by the score alone: the floor is for what has been learned already.
    const told = Math.max(score, rounded(profile.leastScore()));
    const damex = model.damex(profile);
    const result = inHistory || progress < 1 ? warming(reading, progress) : scored(reading, told, damex);
    if (result.score !== null && told >= model.threshold) this.flag(result, reading.time, profile);

    const { sinceAccepted } = policy;
    if (sinceAccepted !== null) refineLevels(profile, track, sinceAccepted);
    policy.digest(profile, track, { score, gap, vouched: inHistory, learning });
    return result;
  }

  private flag(result: Result, time: number | null, profile: Profile): void {
    const { state, track } = this;
    const { features, kinds } = this.model;
    const recent = state.lastAnomaly !== null && state.events - state.lastAnomaly <= SAME_OCCURRENCE;
    const blames = apportionBlame(profile.observation);
    const continues = recent || (this.incidents.running && this.dossier.fits(blames));
    if (!continues) this.dossier = new Dossier();
    this.dossier.add(blames, profile.size);
    result.anomaly = true;
    result.cluster = kinds.catalogue.label(this.dossier.evidence(), features.names, time, continues);
    result.contributors = contributorsOf(blames, profile.observation, features, track);
    if (state.muted) result.muted = true;
    state.anomalies++;
    state.lastAnomaly = state.events;
  }

  /** Ends a stretch of trouble that turns out to be a start from idle, or a change that has come to stay. */
  private reviewTrouble(wasIdle = false): readonly Incident[] {
    const { model, policy, state } = this;
    const { profile } = model;
    if (!profile || !this.learning || model.settings.model.acceptAfter === 'never') return [];
    if (wasIdle && !profile.idle) {
      model.relearn();
      this.forgetPast();
      return this.incidents.close('accepted', state.lastTime);
    }
    if (policy.admitting || profile.observation.findings.includes(Finding.missing)) this.incidents.markAccepted();
    return policy.hasLasted(profile) ? this.accept(profile) : [];
  }

  private accept(profile: Profile): readonly Incident[] {
    profile.takeUp(this.track);
    acceptLevels(profile, this.track);
    this.policy.accept();
    return this.incidents.close('accepted', this.state.lastTime);
  }

  private dismiss(): readonly Incident[] {
    const { blamed, closed } = this.incidents.dismiss(this.state.lastTime);
    if (blamed.length > 0) this.dismissals.add(blamed);
    return closed;
  }

  private reset(): readonly Incident[] {
    const { model } = this;
    const { lastId, lastTime, muted } = this.state;
    if (model.settings.model.scope === 'key') model.reset();
    this.state = { ...freshState(), lastId, lastTime, muted };
    this.dismissals = new Dismissals();
    this.forgetPast();
    return this.incidents.close('reset', lastTime);
  }

  private forgetPast(): void {
    this.track = new Track();
    this.dossier = new Dossier();
    this.policy = new Policy(this.model.settings.model.acceptAfter);
  }
}
