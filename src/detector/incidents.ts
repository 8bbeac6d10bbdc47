import type { z } from 'zod';
import { isoTime, lasts } from './duration.js';
import type { Incident, Resolution, Result } from './messages.js';
import { thresholdOf, type DetectorSettings } from './settings.js';
import { storedIncidentsSchema, type Run } from './stored-incidents.js';

const NONE: readonly Incident[] = Object.freeze([]);

/**
 * Groups the anomalous events of one key into incidents, and reports its silences.
 *
 * A run starts at an anomaly and ends after `closeAfter` calm events in a row; it is an incident once it has lasted
 * `openAfter`. A score just under the threshold is neither anomalous nor calm, so a hovering fault does not flap.
 */
export class IncidentTracker {
  private readonly calmBelow: number;
  private run: Run | null = null;
  /** The last message about each open incident. A key that falls silent in mid-fault has both. */
  private open: Record<Incident['type'], Incident | null> = { anomaly: null, silence: null };

  constructor(
    private readonly key: string,
    private readonly settings: DetectorSettings,
  ) {
    const threshold = thresholdOf(settings.alert);
    // Scores are not negative, so with a high alert rate the full hysteresis would leave nothing calm.
    this.calmBelow = Math.max(threshold - settings.incidents.hysteresis, threshold / 4);
  }

  static restore(key: string, settings: DetectorSettings, stored: unknown): IncidentTracker {
    const { run, open } = storedIncidentsSchema.parse(stored);
    const tracker = new IncidentTracker(key, settings);
    tracker.run = run;
    tracker.open = open;
    return tracker;
  }

  /** The open incident, with its figures up to date. A fault comes before a silence. */
  get current(): Incident | null {
    const { anomaly, silence } = this.open;
    return anomaly ? { ...anomaly, ...this.run?.figures } : silence;
  }

  /** Whether a silence is open. */
  get silent(): boolean {
    return this.open.silence !== null;
  }

  observe(result: Result, time: number | null): readonly Incident[] {
    const resumed = this.end('silence', 'recovered', time);
    const changes = this.follow(result, time);
    return resumed === NONE ? changes : [...resumed, ...changes];
  }

  /** Closes what is open. A silence outlasts an accepted level, and the fault that it cut short. */
  close(resolution: Resolution, time: number | null): readonly Incident[] {
    const closed = this.endRun(resolution, time);
    return resolution === 'accepted' || resolution === 'silent'
      ? closed
      : [...closed, ...this.end('silence', resolution, time)];
  }

  silence(lastEventId: string, lastTime: number | null): readonly Incident[] {
    return this.open.silence ? NONE : this.begin('silence', lastEventId, lastTime, lastTime);
  }

  snapshot(): unknown {
    const stored: z.infer<typeof storedIncidentsSchema> = { version: 1, run: this.run, open: this.open };
    return structuredClone(stored);
  }

  private follow(result: Result, time: number | null): readonly Incident[] {
    if (result.score === null || result.muted) return NONE;
    if (result.anomaly) this.run ??= startRun(result.id, time);
    const { run } = this;
    if (!run) return NONE;

    const calm = !result.anomaly && result.score < this.calmBelow;
    advance(run, calm, time);
    if (calm) {
      const recovered = lasts(this.settings.incidents.closeAfter, run.calmEvents, run.lastTroubled, time);
      return recovered ? this.endRun('recovered', time) : NONE;
    }
    if (!result.anomaly) return NONE;
    count(run, result, result.score);
    return this.announce(run, time);
  }

  private announce(run: Run, time: number | null): readonly Incident[] {
    const last = this.open.anomaly;
    if (last) return isNews(run, last) ? this.publish(this.revise(last, 'updated', time)) : NONE;
    const due = lasts(this.settings.incidents.openAfter, run.figures.events, 0, time === null ? null : run.troubledFor);
    return due ? this.begin('anomaly', run.firstEventId, run.start, time) : NONE;
  }

  private begin(type: Incident['type'], eventId: string, start: number | null, time: number | null): Incident[] {
    return this.publish({
      id: `${this.key}/${type}/${eventId}`,
      revision: 1,
      key: this.key,
      type,
      state: 'opened',
      openedAt: isoTime(start),
      updatedAt: isoTime(time),
      closedAt: null,
      ...(this.figures(type) ?? noFigures()),
      resolution: null,
    });
  }

  private endRun(resolution: Resolution, time: number | null): readonly Incident[] {
    const closed = this.end('anomaly', resolution, time);
    this.run = null;
    return closed;
  }

  private end(type: Incident['type'], resolution: Resolution, time: number | null): readonly Incident[] {
    const last = this.open[type];
    if (!last) return NONE;
    this.open[type] = null;
    return [{ ...this.revise(last, 'closed', time), closedAt: isoTime(time), resolution }];
  }

  private revise(last: Incident, state: Incident['state'], time: number | null): Incident {
    return { ...last, ...this.figures(last.type), revision: last.revision + 1, state, updatedAt: isoTime(time) };
  }

  private figures(type: Incident['type']): Run['figures'] | undefined {
    return type === 'anomaly' ? this.run?.figures : undefined;
  }

  private publish(incident: Incident): Incident[] {
    this.open[incident.type] = incident;
    return [incident];
  }
}

const noFigures = (): Run['figures'] => ({ events: 0, peakScore: null, cluster: null, contributors: [] });

function startRun(firstEventId: string, start: number | null): Run {
  return { firstEventId, start, lastTroubled: start, troubledFor: 0, calmEvents: 0, figures: noFigures() };
}

/** Calm stretches do not count towards a run's duration: two spikes a minute apart are not a minute of trouble. */
function advance(run: Run, calm: boolean, time: number | null): void {
  if (calm) {
    run.calmEvents++;
    return;
  }
  if (run.calmEvents === 0 && time !== null) run.troubledFor += Math.max(0, time - (run.lastTroubled ?? time));
  run.calmEvents = 0;
  run.lastTroubled = time;
}

function count({ figures }: Run, { cluster, contributors }: Result, score: number): void {
  figures.events++;
  if (score > (figures.peakScore ?? -Infinity)) Object.assign(figures, { peakScore: score, cluster, contributors });
}

/** Each reason needs a figure to multiply, so messages grow only with the logarithm of an incident's size. */
function isNews({ figures }: Run, last: Incident): boolean {
  const muchWorse = (figures.peakScore ?? 0) >= 2 * (last.peakScore ?? 0);
  const otherKind = figures.cluster?.id !== last.cluster?.id;
  return muchWorse || figures.events >= (otherKind ? 2 : 10) * last.events;
}
