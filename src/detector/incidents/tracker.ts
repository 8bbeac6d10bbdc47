import type { z } from 'zod';
import { lasts } from '../duration.js';
import {
  OPENING_REASONS,
  type Contributor,
  type Incident,
  type LearningReason,
  type PagingReason,
  type Resolution,
  type Result,
} from '../messages.js';
import type { FalseAlarm } from '../model.js';
import { thresholdOf, type DetectorSettings } from '../settings.js';
import { Pager } from './pager.js';
import { closing, NO_INCIDENTS as NONE, opening, revised } from './revisions.js';
import { advance, count, isNews, isOtherTrouble, noFigures, startBurst } from './burst.js';
import { storedIncidentSchema, storedIncidentsSchema, type Burst } from './stored.js';

/** An incident closes after this many calm events, and one more for each anomaly in it. */
const CALM_EVENTS = 20;
/** Or after this many events without an anomaly, calm or not. */
const LONGEST_LULL = 80;

type Stored = z.infer<typeof storedIncidentsSchema>;

/**
 * Groups the anomalous events of one key into incidents, and reports its silences.
 *
 * A burst starts at an anomaly and ends after `closeAfter` calm events in a row; it is an incident once it has lasted
 * `openAfter`. A score just under the threshold is neither anomalous nor calm, so a hovering fault does not flap.
 */
export class IncidentTracker {
  /** Why the last event opened an incident, or did not; null if it was no anomaly. */
  reason: PagingReason | null = null;
  private readonly calmBelow: number;
  private pager: Pager;
  private burst: Burst | null = null;
  private lastBlamed: Contributor[] = [];
  private lastClosed: Stored['lastClosed'];
  /** The last message about each open incident. A key that falls silent in mid-fault has both. */
  private open: Record<Incident['type'], Incident | null> = { anomaly: null, silence: null };

  constructor(
    private readonly key: string,
    private readonly settings: DetectorSettings,
  ) {
    const threshold = thresholdOf(settings.alert);
    this.pager = new Pager(settings);
    // Scores are not negative, so with a high alert rate the full hysteresis would leave nothing calm.
    this.calmBelow = Math.max(threshold - settings.incidents.hysteresis, threshold / 4);
  }

  static restore(key: string, settings: DetectorSettings, stored: unknown): IncidentTracker {
    const { run: burst, urge, blips, lastBlamed, lastClosed, open } = storedIncidentsSchema.parse(stored);
    // Earlier releases knew no other basis, and wrote none.
    open.anomaly &&= storedIncidentSchema.parse({ ...open.anomaly, basis: 'events' });
    const pager = new Pager(settings, { urge, blips });
    return Object.assign(new IncidentTracker(key, settings), { burst, pager, lastBlamed, lastClosed, open });
  }

  /** The open anomaly, with its figures up to date. */
  get current(): Incident | null {
    const { anomaly } = this.open;
    return anomaly && { ...anomaly, ...this.burst?.figures };
  }

  get openSilence(): Incident | null {
    return this.open.silence;
  }

  /** Whether anomalies are going on that are not an incident yet. */
  get pending(): boolean {
    return this.burst !== null && !this.open.anomaly;
  }

  /** Whether anomalies are going on, whether or not they are an incident yet. */
  get running(): boolean {
    return this.burst !== null;
  }

  /** Notes that the present trouble is being taken as normal. */
  markAccepted(): void {
    if (this.burst) this.burst.accepted = true;
  }

  observe(result: Result, time: number | null, learning?: LearningReason): readonly Incident[] {
    const resumed = this.end('silence', 'recovered', time);
    const superseded = this.isSuperseded(result) ? this.lapse(time) : NONE;
    const changes = this.follow(result, time, learning);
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
    const chief = this.burst?.figures.contributors.at(0);
    const closed = chief && isGone(chief.feature) ? this.endBurst('reset', time) : NONE;
    if (this.lastBlamed.some(({ feature }) => isGone(feature))) this.lastBlamed = [];
    return closed;
  }

  silence(lastEventId: string, lastTime: number | null): readonly Incident[] {
    if (this.open.silence) return NONE;
    return this.publish(opening({ key: this.key, type: 'silence' }, lastEventId, lastTime, lastTime, noFigures()));
  }

  snapshot(): Stored {
    const { burst, lastBlamed, lastClosed, open } = this;
    // Messages and contributors are never changed, only replaced.
    return {
      version: 1,
      run: burst && { ...burst, figures: { ...burst.figures } },
      ...this.pager.snapshot(),
      lastBlamed,
      ...(lastClosed && { lastClosed }),
      open: { ...open },
    };
  }

  private follow(result: Result, time: number | null, learning?: LearningReason): readonly Incident[] {
    this.reason = result.muted ? 'muted' : null;
    if (result.score === null || result.muted) return NONE;
    this.pager.note(result.score);
    if (result.anomaly) this.burst ??= startBurst(result.id, time);
    const { burst } = this;
    if (!burst) return NONE;

    const calm = !result.anomaly && result.score < this.calmBelow;
    advance(burst, calm, time);
    burst.sinceAnomaly = result.anomaly ? 0 : burst.sinceAnomaly + 1;
    if (result.anomaly) {
      count(burst, result, result.score, learning);
      return this.announce(burst, time);
    }
    return this.isOver(burst, time) ? this.lapse(time) : NONE;
  }

  /** Trouble in other sensors is judged afresh. A burst that is no incident yet keeps the evidence that it has gathered. */
  private isSuperseded(result: Result): boolean {
    return result.anomaly && this.open.anomaly !== null && this.burst !== null && isOtherTrouble(this.burst, result);
  }

  private lapse(time: number | null): readonly Incident[] {
    return this.burst?.accepted ? this.accept('detector', time) : this.endBurst('recovered', time);
  }

  private isOver({ calmEvents, sinceAnomaly, lastTroubled, figures }: Burst, time: number | null): boolean {
    const { closeAfter } = this.settings.incidents;
    if (closeAfter !== 'auto') return calmEvents > 0 && lasts(closeAfter, calmEvents, lastTroubled, time);
    return calmEvents >= CALM_EVENTS + figures.events || sinceAnomaly >= LONGEST_LULL;
  }

  private announce(burst: Burst, time: number | null): readonly Incident[] {
    const last = this.open.anomaly;
    const reason = (this.reason = last ? 'already-open' : this.pager.judge(burst, time !== null));
    if (last) return isNews(burst, last) ? this.publish(revised({ ...last, ...burst.figures }, time)) : NONE;
    const openedBecause = OPENING_REASONS.find((other) => other === reason);
    if (!openedBecause) return NONE;
    const subject = { key: this.key, type: 'anomaly', basis: 'events', openedBecause } as const;
    return this.publish(opening(subject, burst.firstEventId, burst.start, time, burst.figures));
  }

  private endBurst(resolution: Resolution, time: number | null): readonly Incident[] {
    const closed = this.end('anomaly', resolution, time);
    for (const { id, openedAt, contributors } of closed)
      [this.lastBlamed, this.lastClosed] = [contributors, { id, openedAt, dismissed: false }];
    this.pager.end(this.burst);
    this.burst = null;
    return closed;
  }

  private end(type: Incident['type'], resolution: Resolution, time: number | null): readonly Incident[] {
    const last = this.open[type];
    if (!last) return NONE;
    this.open[type] = null;
    return [closing({ ...last, ...this.figures(type) }, resolution, time)];
  }

  private figures(type: Incident['type']): Burst['figures'] | undefined {
    return type === 'anomaly' ? this.burst?.figures : undefined;
  }

  private publish(incident: Incident): Incident[] {
    this.open[incident.type] = incident;
    return [incident];
  }
}
