import type { z } from 'zod';
import { isoTime, lasts } from '../duration.js';
import type { Contributor, Incident, Resolution, Result } from '../messages.js';
import { thresholdOf, type DetectorSettings } from '../settings.js';
import { storedIncidentsSchema, type Run } from './stored.js';

/** An anomaly this far above the threshold pages at once. */
const GROSS_BY = 2.2;
/** But a gross run of so few anomalies is a blip, and after this many lately, one pages only if it scores twice theirs. */
const LONGEST_BLIP = 2;
const TIRING_BLIPS = 2;
const BLIPS_KEPT = 1 - 1 / 3000;
/** Short of that, scores from this far under the threshold are evidence for a page, and this much of it opens one. */
const URGE_FROM = 0.9;
const URGE_TO_OPEN = 20;
/** An incident closes after this many calm events, and one more for each anomaly in it. */
const CALM_EVENTS = 20;
/** Or after this many events without an anomaly, calm or not. */
const LONGEST_LULL = 80;

const NONE: readonly Incident[] = Object.freeze([]);

/**
 * Groups the anomalous events of one key into incidents, and reports its silences.
 *
 * A run starts at an anomaly and ends after `closeAfter` calm events in a row; it is an incident once it has lasted
 * `openAfter`. A score just under the threshold is neither anomalous nor calm, so a hovering fault does not flap.
 */
export class IncidentTracker {
  private readonly calmBelow: number;
  private readonly threshold: number;
  private run: Run | null = null;
  private urge = 0;
  private blips = { count: 0, score: 0 };
  private lastBlamed: Contributor[] = [];
  /** The last message about each open incident. A key that falls silent in mid-fault has both. */
  private open: Record<Incident['type'], Incident | null> = { anomaly: null, silence: null };

  constructor(
    private readonly key: string,
    private readonly settings: DetectorSettings,
  ) {
    const threshold = (this.threshold = thresholdOf(settings.alert));
    // Scores are not negative, so with a high alert rate the full hysteresis would leave nothing calm.
    this.calmBelow = Math.max(threshold - settings.incidents.hysteresis, threshold / 4);
  }

  static restore(key: string, settings: DetectorSettings, stored: unknown): IncidentTracker {
    const { run, urge, blips, lastBlamed, open } = storedIncidentsSchema.parse(stored);
    return Object.assign(new IncidentTracker(key, settings), { run, urge, blips, lastBlamed, open });
  }

  /** The open incident, with its figures up to date. A fault comes before a silence. */
  get current(): Incident | null {
    const { anomaly, silence } = this.open;
    return anomaly ? { ...anomaly, ...this.run?.figures } : silence;
  }

  /** Whether anomalies are going on, whether or not they are an incident yet. */
  get running(): boolean {
    return this.run !== null;
  }

  /** Notes that the present trouble is being taken as normal. */
  markAccepted(): void {
    if (this.run) this.run.accepted = true;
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

  /** Closes a false alarm, and says who was blamed in it, or else in the latest incident. Nobody is, a second time. */
  dismiss(time: number | null): { blamed: readonly Contributor[]; closed: readonly Incident[] } {
    const closed = this.endRun('dismissed', time);
    const blamed = this.lastBlamed;
    this.lastBlamed = [];
    return { blamed, closed };
  }

  silence(lastEventId: string, lastTime: number | null): readonly Incident[] {
    return this.open.silence ? NONE : this.begin('silence', lastEventId, lastTime, lastTime);
  }

  snapshot(): z.infer<typeof storedIncidentsSchema> {
    const { run, urge, blips, lastBlamed, open } = this;
    // Messages and contributors are never changed, only replaced.
    return {
      version: 1,
      run: run && { ...run, figures: { ...run.figures } },
      urge,
      blips: { ...blips },
      lastBlamed,
      open: { ...open },
    };
  }

  private follow(result: Result, time: number | null): readonly Incident[] {
    if (result.score === null || result.muted) return NONE;
    this.urge = Math.max(0, this.urge + result.score - this.threshold + URGE_FROM);
    this.blips.count *= BLIPS_KEPT;
    if (result.anomaly) this.run ??= startRun(result.id, time);
    const { run } = this;
    if (!run) return NONE;

    const calm = !result.anomaly && result.score < this.calmBelow;
    advance(run, calm, time);
    run.sinceAnomaly = result.anomaly ? 0 : run.sinceAnomaly + 1;
    if (!result.anomaly)
      return this.isOver(run, time) ? this.endRun(run.accepted ? 'accepted' : 'recovered', time) : NONE;
    count(run, result, result.score);
    return this.announce(run, time);
  }

  private isOver({ calmEvents, sinceAnomaly, lastTroubled, figures }: Run, time: number | null): boolean {
    const { closeAfter } = this.settings.incidents;
    if (closeAfter !== 'auto') return calmEvents > 0 && lasts(closeAfter, calmEvents, lastTroubled, time);
    return calmEvents >= CALM_EVENTS + figures.events || sinceAnomaly >= LONGEST_LULL;
  }

  private announce(run: Run, time: number | null): readonly Incident[] {
    const last = this.open.anomaly;
    if (last) return isNews(run, last) ? this.publish(this.revise(last, 'updated', time)) : NONE;
    const { openAfter } = this.settings.incidents;
    const due =
      openAfter === 'auto'
        ? this.isWorthAPage(run)
        : lasts(openAfter, run.figures.events, 0, time === null ? null : run.troubledFor);
    return due ? this.begin('anomaly', run.firstEventId, run.start, time) : NONE;
  }

  private isWorthAPage({ figures }: Run): boolean {
    const { blips } = this;
    const isTiresome =
      blips.count >= TIRING_BLIPS && figures.events <= LONGEST_BLIP && figures.peakScore! < 2 * blips.score;
    return !isTiresome && (this.urge >= URGE_TO_OPEN || this.isGross(figures));
  }

  private isGross({ peakScore }: Run['figures']): boolean {
    return (peakScore ?? 0) >= this.threshold + GROSS_BY;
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
    this.lastBlamed = closed.at(0)?.contributors ?? this.lastBlamed;
    const { blips, run } = this;
    if (run && run.figures.events <= LONGEST_BLIP && this.isGross(run.figures))
      blips.score += (run.figures.peakScore! - blips.score) / ++blips.count;
    this.run = null;
    this.urge = 0;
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
  return {
    firstEventId,
    start,
    lastTroubled: start,
    troubledFor: 0,
    calmEvents: 0,
    sinceAnomaly: 0,
    accepted: false,
    lead: 0,
    figures: noFigures(),
  };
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

function count(run: Run, { cluster, contributors }: Result, score: number): void {
  const { figures } = run;
  figures.events++;
  // A stray anomaly as a fault dies down must not rename it.
  if (cluster?.id === figures.cluster?.id || 2 * score > (figures.peakScore ?? 0)) figures.cluster = cluster;
  // A jolt in the midst of a mild fault must not take the blame for it.
  const agrees = contributors.at(0)?.feature === figures.contributors.at(0)?.feature;
  const isPeak = score > (figures.peakScore ?? -Infinity);
  const outvotes = !agrees && run.lead === 0 && 2 * score > (figures.peakScore ?? 0);
  run.lead = agrees ? run.lead + 1 : isPeak || outvotes ? 1 : Math.max(0, run.lead - 1);
  if (isPeak || outvotes) figures.contributors = contributors;
  if (isPeak) figures.peakScore = score;
}

/** Each reason needs a figure to multiply, so messages grow only with the logarithm of an incident's size. */
function isNews({ figures }: Run, last: Incident): boolean {
  const muchWorse = (figures.peakScore ?? 0) >= 2 * (last.peakScore ?? 0);
  const otherKind = figures.cluster?.id !== last.cluster?.id;
  return muchWorse || figures.events >= (otherKind ? 2 : 10) * last.events;
}
