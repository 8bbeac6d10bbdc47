import type { z } from 'zod';
import { lasts } from '../duration.js';
import type { Contributor, Incident, Resolution, Result } from '../messages.js';
import type { FalseAlarm } from '../model.js';
import { thresholdOf, type DetectorSettings } from '../settings.js';
import { closing, NO_INCIDENTS as NONE, opening, revised } from './revisions.js';
import { advance, count, isNews, isOtherTrouble, noFigures, startBurst } from './burst.js';
import { storedIncidentSchema, storedIncidentsSchema, type Burst } from './stored.js';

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

type Stored = z.infer<typeof storedIncidentsSchema>;

/**
 * Groups the anomalous events of one key into incidents, and reports its silences.
 *
 * A run starts at an anomaly and ends after `closeAfter` calm events in a row; it is an incident once it has lasted
 * `openAfter`. A score just under the threshold is neither anomalous nor calm, so a hovering fault does not flap.
 */
export class IncidentTracker {
  private readonly calmBelow: number;
  private readonly threshold: number;
  private run: Burst | null = null;
  private urge = 0;
  private blips = { count: 0, score: 0 };
  private lastBlamed: Contributor[] = [];
  private lastClosed: Stored['lastClosed'];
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
    const { run, urge, blips, lastBlamed, lastClosed, open } = storedIncidentsSchema.parse(stored);
    // Earlier releases knew no other basis, and wrote none.
    open.anomaly &&= storedIncidentSchema.parse({ ...open.anomaly, basis: 'events' });
    return Object.assign(new IncidentTracker(key, settings), { run, urge, blips, lastBlamed, lastClosed, open });
  }

  /** The open anomaly, with its figures up to date. */
  get current(): Incident | null {
    const { anomaly } = this.open;
    return anomaly && { ...anomaly, ...this.run?.figures };
  }

  get openSilence(): Incident | null {
    return this.open.silence;
  }

  /** Whether anomalies are going on that are not an incident yet. */
  get pending(): boolean {
    return this.run !== null && !this.open.anomaly;
  }

  /** Whether anomalies are going on, whether or not they are an incident yet. */
  get running(): boolean {
    return this.run !== null;
  }

  /** Notes that the present trouble is being taken as normal. */
  markAccepted(): void {
    if (this.run) this.run.accepted = true;
  }

  observe(result: Result, time: number | null): readonly Incident[] {
    const resumed = this.end('silence', 'recovered', time);
    const superseded = this.isSuperseded(result) ? this.lapse(time) : NONE;
    const changes = this.follow(result, time);
    return resumed === NONE && superseded === NONE ? changes : [...resumed, ...superseded, ...changes];
  }

  /** Closes what is open. A silence outlasts the fault that it cut short. */
  close(resolution: Resolution, time: number | null): readonly Incident[] {
    const closed = this.endBurst(resolution, time);
    return resolution === 'silent' ? closed : [...closed, ...this.end('silence', resolution, time)];
  }

  accept(acceptedBy: Incident['acceptedBy'], time: number | null): readonly Incident[] {
    return this.endBurst('accepted', time).map((incident) => ({ ...incident, acceptedBy }));
  }

  /** Takes the open anomaly for a false alarm, or else the latest. Null if there is none, or it stands dismissed. */
  dismiss(time: number | null): { alarm: FalseAlarm; closed: readonly Incident[] } | null {
    if (!this.open.anomaly && (this.lastBlamed.length === 0 || this.lastClosed?.dismissed)) return null;
    const closed = this.endBurst('dismissed', time);
    // An earlier release kept only the blame.
    const { id = '', openedAt = null } = this.lastClosed ?? {};
    this.lastClosed = { id, openedAt, dismissed: true };
    return { alarm: { id, openedAt, contributors: this.lastBlamed }, closed };
  }

  /** Lets the latest incident be dismissed again. If it stands dismissed, that is the last dismissal. */
  undismiss(): void {
    this.lastClosed &&= { ...this.lastClosed, dismissed: false };
  }

  /** For sensors that start afresh: ends the trouble that is chiefly theirs, and leaves none of it to dismiss. */
  forget(isGone: (feature: string) => boolean, time: number | null): readonly Incident[] {
    const chief = this.run?.figures.contributors.at(0);
    const closed = chief && isGone(chief.feature) ? this.endBurst('reset', time) : NONE;
    if (this.lastBlamed.some(({ feature }) => isGone(feature))) this.lastBlamed = [];
    return closed;
  }

  silence(lastEventId: string, lastTime: number | null): readonly Incident[] {
    return this.open.silence ? NONE : this.begin('silence', lastEventId, lastTime, lastTime);
  }

  snapshot(): Stored {
    const { run, urge, blips, lastBlamed, lastClosed, open } = this;
    // Messages and contributors are never changed, only replaced.
    return {
      version: 1,
      run: run && { ...run, figures: { ...run.figures } },
      urge,
      blips: { ...blips },
      lastBlamed,
      ...(lastClosed && { lastClosed }),
      open: { ...open },
    };
  }

  private follow(result: Result, time: number | null): readonly Incident[] {
    if (result.score === null || result.muted) return NONE;
    this.urge = Math.max(0, this.urge + result.score - this.threshold + URGE_FROM);
    this.blips.count *= BLIPS_KEPT;
    if (result.anomaly) this.run ??= startBurst(result.id, time);
    const { run } = this;
    if (!run) return NONE;

    const calm = !result.anomaly && result.score < this.calmBelow;
    advance(run, calm, time);
    run.sinceAnomaly = result.anomaly ? 0 : run.sinceAnomaly + 1;
    if (result.anomaly) {
      count(run, result, result.score);
      return this.announce(run, time);
    }
    return this.isOver(run, time) ? this.lapse(time) : NONE;
  }

  /** Trouble in other sensors is judged afresh. A run that is no incident yet keeps the evidence that it has gathered. */
  private isSuperseded(result: Result): boolean {
    return result.anomaly && this.open.anomaly !== null && this.run !== null && isOtherTrouble(this.run, result);
  }

  private lapse(time: number | null): readonly Incident[] {
    return this.run?.accepted ? this.accept('detector', time) : this.endBurst('recovered', time);
  }

  private isOver({ calmEvents, sinceAnomaly, lastTroubled, figures }: Burst, time: number | null): boolean {
    const { closeAfter } = this.settings.incidents;
    if (closeAfter !== 'auto') return calmEvents > 0 && lasts(closeAfter, calmEvents, lastTroubled, time);
    return calmEvents >= CALM_EVENTS + figures.events || sinceAnomaly >= LONGEST_LULL;
  }

  private announce(run: Burst, time: number | null): readonly Incident[] {
    const last = this.open.anomaly;
    if (last) return isNews(run, last) ? this.publish(revised({ ...last, ...run.figures }, time)) : NONE;
    const { openAfter } = this.settings.incidents;
    const due =
      openAfter === 'auto'
        ? this.isWorthAPage(run)
        : lasts(openAfter, run.figures.events, 0, time === null ? null : run.troubledFor);
    return due ? this.begin('anomaly', run.firstEventId, run.start, time) : NONE;
  }

  private isWorthAPage({ figures }: Burst): boolean {
    const { blips } = this;
    const isTiresome =
      blips.count >= TIRING_BLIPS && figures.events <= LONGEST_BLIP && figures.peakScore! < 2 * blips.score;
    return !isTiresome && (this.urge >= URGE_TO_OPEN || this.isGross(figures));
  }

  private isGross({ peakScore }: Burst['figures']): boolean {
    return (peakScore ?? 0) >= this.threshold + GROSS_BY;
  }

  private begin(type: Incident['type'], eventId: string, start: number | null, time: number | null): Incident[] {
    const subject = { key: this.key, type, ...(type === 'anomaly' && { basis: 'events' as const }) };
    return this.publish(opening(subject, eventId, start, time, this.figures(type) ?? noFigures()));
  }

  private endBurst(resolution: Resolution, time: number | null): readonly Incident[] {
    const closed = this.end('anomaly', resolution, time);
    for (const { id, openedAt, contributors } of closed)
      [this.lastBlamed, this.lastClosed] = [contributors, { id, openedAt, dismissed: false }];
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
    return [closing({ ...last, ...this.figures(type) }, resolution, time)];
  }

  private figures(type: Incident['type']): Burst['figures'] | undefined {
    return type === 'anomaly' ? this.run?.figures : undefined;
  }

  private publish(incident: Incident): Incident[] {
    this.open[incident.type] = incident;
    return [incident];
  }
}
