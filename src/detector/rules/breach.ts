import { z } from 'zod';
import { lasts } from '../duration.js';
import { closing, opening, revised } from '../incidents/revisions.js';
import { storedIncidentSchema } from '../incidents/stored.js';
import type { Contributor, Incident, Reading, Resolution } from '../messages.js';
import type { DetectorSettings } from '../settings.js';
import { storedCount } from '../snapshot.js';
import { clamp } from '../vectors.js';
import type { Rule } from './settings.js';

/** A reading within this share of its limit is hovering there, and is no sign of recovery. */
const HOVERING = 0.02;
/** An incident closes after its readings have been clear of the limit for this long, or merely within it for longer. */
const CLEAR = { events: 30, elapsed: 10_000 };
const WITHIN = { events: 300, elapsed: 300_000 };

const lengthSchema = z.object({ events: storedCount, elapsed: z.number().min(0) });
type Length = z.infer<typeof lengthSchema>;

/** One feature's readings in a row beyond the limit. */
const excursionSchema = lengthSchema.extend({
  feature: z.string(),
  firstEventId: z.string(),
  start: z.number().nullable(),
  worst: z.number(),
});

export const storedBreachSchema = z.object({
  excursions: z.array(excursionSchema),
  /** The open incident: with its figures up to date, and as it was last published. */
  open: z
    .object({ now: storedIncidentSchema, told: storedIncidentSchema, clear: lengthSchema, within: lengthSchema })
    .nullable(),
});
type StoredBreach = z.infer<typeof storedBreachSchema>;

/** One event, as a rule sees it. */
export interface Sighting {
  reading: Reading;
  /** The positions of the rule's features in it. */
  watched: readonly number[];
  /** Whether the rule's condition holds. */
  applies: boolean;
  /** Milliseconds lived since the last event. */
  gap: number;
  score: number;
}

/** How far a reading is beyond the nearer limit: negative if it is within. */
export const excess = (value: number, { above = Infinity, below = -Infinity }: Rule): number =>
  Math.max(value - above, below - value);

/** One rule being broken on one key, from the first reading beyond the limit until its incident closes. */
export class Breach {
  private excursions: StoredBreach['excursions'];
  private open: StoredBreach['open'];

  constructor(
    private readonly key: string,
    private readonly name: string,
    private readonly rule: Rule,
    private readonly closeAfter: DetectorSettings['incidents']['closeAfter'],
    stored: StoredBreach = { excursions: [], open: null },
  ) {
    this.excursions = stored.excursions;
    this.open = stored.open;
  }

  get incident(): Incident | null {
    return this.open?.now ?? null;
  }

  get over(): boolean {
    return !this.open && this.excursions.length === 0;
  }

  /** The features whose latest readings are beyond the limit. */
  get features(): string[] {
    return this.excursions.map(({ feature }) => feature);
  }

  follow(sighting: Sighting): Incident | null {
    const { due, hovering } = this.track(sighting);
    if (due.length > 0) return this.count(due, sighting);
    const { open } = this;
    if (!open) return null;
    const isBeyond = this.excursions.length > 0;
    open.within = isBeyond ? NO_LENGTH : longer(open.within, sighting.gap);
    if (isBeyond || hovering) open.clear = NO_LENGTH;
    else if (hovering === false) open.clear = longer(open.clear, sighting.gap);
    return this.hasRecovered(open) ? this.close('recovered', sighting.reading.time) : null;
  }

  close(resolution: Resolution, time: number | null): Incident | null {
    const { incident } = this;
    this.open = null;
    this.excursions = [];
    return incident && closing(incident, resolution, time);
  }

  drop(isGone: (feature: string) => boolean): void {
    this.excursions = this.excursions.filter(({ feature }) => !isGone(feature));
  }

  snapshot(): StoredBreach {
    return { excursions: this.excursions.map((one) => ({ ...one })), open: this.open && { ...this.open } };
  }

  /**
   * Gives the excursions that this event shows to have lasted, and whether a reading is near the limit; null if it has
   * none to judge by. A missing reading ends no excursion: a probe that burns out at the limit is no recovery.
   */
  private track({ reading, watched, applies, gap }: Sighting) {
    const { rule } = this;
    const due: StoredBreach['excursions'] = [];
    if (!applies) {
      this.excursions = [];
      return { due, hovering: false };
    }
    let hovering: boolean | null = null;
    for (const excursion of this.excursions) excursion.elapsed += gap;
    for (const i of watched) {
      const [feature, value] = [reading.features[i], reading.values[i]];
      if (!Number.isFinite(value)) continue;
      hovering ||= this.isHovering(value);
      if (excess(value, rule) <= 0) {
        this.drop((name) => name === feature);
        continue;
      }
      let excursion = this.excursions.find((one) => one.feature === feature);
      if (!excursion) {
        excursion = { feature, firstEventId: reading.id, start: reading.time, worst: value, ...NO_LENGTH };
        this.excursions.push(excursion);
      }
      excursion.events++;
      if (excess(value, rule) > excess(excursion.worst, rule)) excursion.worst = value;
      if (lasts(rule.for ?? 0, excursion.events, 0, excursion.elapsed)) due.push(excursion);
    }
    return { due, hovering };
  }

  /** In a narrow band, a share of either limit could cover all that is allowed. */
  private isHovering(value: number): boolean {
    const { above = Infinity, below = -Infinity } = this.rule;
    const limit = above - value < value - below ? above : below;
    return Math.abs(value - limit) < Math.min(HOVERING * Math.abs(limit), (above - below) / 4);
  }

  private count(due: StoredBreach['excursions'], { reading: { time }, score }: Sighting): Incident | null {
    const { key, name, rule, open } = this;
    const [first] = due;
    const figures = {
      events: open ? open.now.events + 1 : first.events,
      peakScore: Math.max(score, open?.now.peakScore ?? 0),
      cluster: null,
      contributors: this.blame(due),
    };
    const subject = { key, type: 'anomaly', basis: 'rule', rule: name, severity: rule.severity } as const;
    let now = open
      ? { ...open.now, ...figures, severity: rule.severity }
      : opening(subject, first.firstEventId, first.start, time, figures);
    const isNews = open !== null && isNewsSince(open.told, now);
    if (isNews) now = revised(now, time);
    this.open = { now, told: open && !isNews ? open.told : now, clear: NO_LENGTH, within: NO_LENGTH };
    return !open || isNews ? now : null;
  }

  /** Each feature's worst reading so far, with shares by how far it went beyond its limit. */
  private blame(due: StoredBreach['excursions']): Contributor[] {
    const { above = Infinity, below = -Infinity } = this.rule;
    const worst = new Map(this.incident?.contributors.map((contributor) => [contributor.feature, contributor]));
    // Limited, so that absurd readings cannot add up to infinity.
    const reach = ({ value, expected }: Contributor) => clamp(Math.abs(value - expected), Number.MIN_VALUE, 1e300);
    for (const { feature, worst: value } of due) {
      const [direction, expected] = value > above ? (['high', above] as const) : (['low', below] as const);
      const latest: Contributor = { feature, direction, value, expected, share: 0, view: 'level' };
      if (reach(latest) >= reach(worst.get(feature) ?? latest)) worst.set(feature, latest);
    }
    const total = [...worst.values()].reduce((sum, contributor) => sum + reach(contributor), 0);
    return [...worst.values()].map((one) => ({ ...one, share: reach(one) / total })).sort((a, b) => b.share - a.share);
  }

  private hasRecovered({ clear, within }: NonNullable<StoredBreach['open']>): boolean {
    const { closeAfter } = this;
    if (closeAfter === 'auto') return reaches(clear, CLEAR) || reaches(within, WITHIN);
    const hasLasted = ({ events, elapsed }: Length) => events > 0 && lasts(closeAfter, events, 0, elapsed);
    return hasLasted(clear) || (hasLasted(within) && reaches(within, WITHIN));
  }
}

const NO_LENGTH: Length = { events: 0, elapsed: 0 };
const longer = ({ events, elapsed }: Length, gap: number): Length => ({ events: events + 1, elapsed: elapsed + gap });
const reaches = (length: Length, least: Length): boolean =>
  length.events >= least.events && length.elapsed >= least.elapsed;

const isNewsSince = (told: Incident, now: Incident): boolean =>
  now.events >= 10 * told.events ||
  now.contributors.length > told.contributors.length ||
  now.severity !== told.severity;
