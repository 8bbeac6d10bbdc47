import type { Contributor, Incident, Run } from '../../detector/messages.js';
import type { Outcome } from '../../detector/stream.js';
import { Blame } from '../../evidence/blame.js';
import type { DecodedEvent } from '../../formats/event.js';
import type { Totals } from '../../server/reports/types.js';
import { isOfRuns } from '../../wording/troubles.js';
import { UNREADABLE } from '../advice.js';
import { RunLog } from './run-log.js';

/** An incident as it ended, with what ranks it among the others. */
export interface WeighedIncident {
  incident: Incident;
  /** The sum of its anomalies' scores, which grows with both how unusual it was and how long. */
  weight: number;
  /** Over the whole incident. */
  blamed: Contributor[];
}

/** A key's latest anomalies, whether or not they are an incident yet. */
interface Trouble {
  weight: number;
  blame: Blame;
  isIncident: boolean;
}

const MOST_KEPT = 500;
const MOST_REASONS = 20;

const isOfEvents = ({ basis = 'events' }: Incident): boolean => basis === 'events';
const isOfRule = ({ incident }: WeighedIncident): number => Number(incident.basis === 'rule');

/** A broken rule comes before anything that is merely unusual. */
export const heaviestFirst = (a: WeighedIncident, b: WeighedIncident): number =>
  isOfRule(b) - isOfRule(a) || b.weight - a.weight;

/** What a pass over the files has found, in memory that does not grow with its rows. */
export class Tally {
  rows = 0;
  scored = 0;
  warming = 0;
  anomalies = 0;
  incidents = 0;
  readonly keys = new Map<string, Totals & { hasScoredRun?: true }>();
  /** Incidents about runs are counted here, and not among the others. */
  readonly fleet = new RunLog();
  /** The ids of the incidents' kinds. */
  readonly kinds = new Set<string>();
  readonly skipped = new Map<string, number>();
  /** The rows that were taken without some of their features, by reason. */
  readonly trimmed = new Map<string, number>();
  span = { first: Infinity, last: -Infinity };
  private kept: WeighedIncident[] = [];
  private readonly troubles = new Map<string, Trouble>();
  /** That of an incident which the last event closed. The same event may have begun other trouble. */
  private ended: Trouble | undefined;

  /** The heaviest, heaviest first. */
  get ranked(): WeighedIncident[] {
    return this.kept.toSorted(heaviestFirst).slice(0, MOST_KEPT);
  }

  /** The keys that never got past their warm-up, in their events or in their runs. */
  get unscored(): string[] {
    return [...this.keys].flatMap(([key, { scored, hasScoredRun }]) => (scored === 0 && !hasScoredRun ? [key] : []));
  }

  /** @param isBrewing Whether the key's anomalies so far may yet become an incident. */
  add({ key, time }: DecodedEvent, { result, incidents }: Outcome, isBrewing = false): void {
    this.rows++;
    if (result.status === 'skipped') return countReason(this.skipped, result.reason ?? '');
    this[result.status]++;
    if (result.reason !== undefined) countReason(this.trimmed, result.reason);
    if (!this.keys.has(key)) this.keys.set(key, { scored: 0, incidents: 0 });
    if (result.status === 'scored') this.keys.get(key)!.scored++;
    if (time !== null && time < this.span.first) this.span.first = time;
    if (time !== null && time > this.span.last) this.span.last = time;
    if (incidents.some((incident) => incident.state === 'closed' && isOfEvents(incident))) this.ended = this.take(key);
    let trouble = this.troubles.get(key);
    if (result.anomaly) {
      this.anomalies++;
      if (!trouble) this.troubles.set(key, (trouble = { weight: 0, blame: new Blame(), isIncident: false }));
      trouble.weight += result.score ?? 0;
      trouble.blame.add(result);
      trouble.isIncident ||= incidents.findLast(isOfEvents)?.state === 'opened';
    }
    if (trouble && !trouble.isIncident && !isBrewing) this.troubles.delete(key);
  }

  addRun(run: Run): void {
    this.fleet.runs.add(run);
    const totals = this.keys.get(run.key);
    if (totals && run.status === 'scored') totals.hasScoredRun = true;
  }

  finish(incident: Incident): WeighedIncident {
    const { key, state, events, peakScore, contributors } = incident;
    const trouble = isOfEvents(incident) && (state === 'closed' ? this.ended : this.take(key));
    const weighed = trouble
      ? { incident, weight: trouble.weight, blamed: trouble.blame.sensors }
      : { incident, weight: events * Math.max(1, peakScore ?? 0), blamed: contributors };
    if (isOfRuns(incident)) return weighed;
    this.incidents++;
    this.keys.get(key)!.incidents++;
    if (incident.cluster) this.kinds.add(incident.cluster.id);
    if (this.kept.push(weighed) > 2 * MOST_KEPT) this.kept = this.ranked;
    return weighed;
  }

  private take(key: string): Trouble | undefined {
    const trouble = this.troubles.get(key);
    this.troubles.delete(key);
    return trouble;
  }
}

function countReason(counts: Map<string, number>, reason: string): void {
  const kind = /^(line|record) \d+:/.test(reason) ? UNREADABLE : reason;
  if (counts.has(kind) || counts.size < MOST_REASONS) counts.set(kind, (counts.get(kind) ?? 0) + 1);
}
