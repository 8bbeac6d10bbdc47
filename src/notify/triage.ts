import type { Fleet, Report } from '../daemon/fleet/report.js';
import { isOfRuns } from '../wording/troubles.js';
import type { ReportedIncident } from '../daemon/state/notifiable.js';
import { milliseconds } from '../detector/duration.js';
import type { Handling, Incident } from '../detector/messages.js';
import { belongsTo, cohortOf, isFleetWide, sensorsOf } from './cohort.js';
import { digest, type Alert, type Ledger, type Member } from './ledger.js';
import type { NotifySettings } from './settings.js';

const MINUTE = 60_000;
/** An incident waits on while related ones keep coming, but for no more than this many times `groupWait`. */
const LONGEST_WAIT = 6;
/** How long an incident may be missing before it counts as reset: from a report, and with its whole partition. */
const MISSING = { reported: 10_000, unowned: 10 * MINUTE };
/** A silence of many keys can still turn out to be one of most, for this long. */
const SPREADING = 10 * MINUTE;
const RAISED_AT_ONCE = 200;
/** Whoever closed an incident in one of these ways has seen it already. */
const SEEN: readonly (string | null)[] = ['muted', 'reset', 'dismissed'];

interface Case extends ReportedIncident {
  partition: string;
  print: string;
}

/** What the fleet says at one moment. */
interface Situation {
  now: number;
  cases: Map<string, Case>;
  sending: number;
  reported: Set<string>;
  owned: Set<string>;
  /** Whether every partition has a report. */
  complete: boolean;
}

/** Turns the partitions' incidents into alerts, each incident into one. It does no I/O and reads no clock. */
export class Triage {
  private readonly wait: number;
  /** When each incident that has no alert yet was first seen. */
  private waitingSince = new Map<string, number>();
  private readonly missingSince = new WeakMap<Member, number>();
  private readonly recoveringSince = new WeakMap<Alert, number>();
  private readonly casesOf = new WeakMap<Report['incidents'], Case[]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly settings: NotifySettings,
  ) {
    this.wait = milliseconds(settings.groupWait);
  }

  review(fleet: Pick<Fleet, 'reports' | 'partitions'>, now: number): void {
    const situation = this.situationOf(fleet, now);
    for (const alert of this.ledger.alerts) if (alert.closedAt === null) this.follow(alert, situation);
    const waiting = new Set(this.untold(situation));
    let raised = 0;
    for (const ripe of this.ripe(waiting, situation)) {
      if (waiting.has(ripe) && raised++ < RAISED_AT_ONCE) this.raise(ripe, waiting, situation);
    }
    this.ledger.trim((print) => situation.cases.has(print));
  }

  private situationOf(fleet: Pick<Fleet, 'reports' | 'partitions'>, now: number): Situation {
    const [reports, cases] = [fleet.reports(), new Map<string, Case>()];
    for (const { partition, incidents } of reports) {
      const known = this.casesOf.get(incidents) ?? incidents.map((incident) => caseOf(incident, partition));
      this.casesOf.set(incidents, known);
      for (const each of known) cases.set(each.print, each);
    }
    const sending = reports.reduce((sum, report) => sum + report.sending, 0);
    const reported = new Set(reports.map(({ partition }) => partition));
    const owned = new Set(fleet.partitions().map(({ id }) => id));
    return { now, cases, sending, reported, owned, complete: [...owned].every((id) => reported.has(id)) };
  }

  private follow(alert: Alert, situation: Situation): void {
    for (const member of alert.members) if (member.open) this.update(alert, member, situation);
    const open = alert.members.filter((member) => member.open);
    if (open.length === 0 || this.isOutgrown(alert, open, situation)) this.ledger.close(alert, situation.now);
  }

  private update(alert: Alert, member: Member, { now, cases, reported, owned }: Situation): void {
    const [found, leads] = [cases.get(member.print), member === alert.members[0]];
    if (found || (owned.has(member.partition) && !reported.has(member.partition))) this.missingSince.delete(member);
    else if (!this.missingSince.has(member)) this.missingSince.set(member, now);
    const patience = reported.has(member.partition) ? MISSING.reported : MISSING.unowned;
    const vanished = now - (this.missingSince.get(member) ?? now) > patience;
    if (leads) alert.last = vanished ? asReset(alert.last) : (found?.last ?? alert.last);
    if (!vanished && found?.last.state !== 'closed') return;
    member.open = false;
    this.ledger.unsaved = true;
  }

  /** Whether its incidents are now ignored, call for a page in place of a ticket, or are a few that did not come back. */
  private isOutgrown(alert: Alert, open: Member[], situation: Situation): boolean {
    const { now, cases, complete } = situation;
    const found = open.flatMap(({ print }) => cases.get(print) ?? []);
    if (found.length < open.length) return false;
    if (found.every(isIgnored)) return true;
    const rises = alert.severity === 'warning' && severityOf(found, alert.fleet !== null, situation) === 'critical';
    if (alert.first.type === 'anomaly' || !alert.fleet) return rises;
    if (rises && complete && now - alert.raisedAt < SPREADING) return true;
    if (2 * open.length >= alert.members.length) return false;
    if (!this.recoveringSince.has(alert)) this.recoveringSince.set(alert, now);
    return now - this.recoveringSince.get(alert)! > MINUTE;
  }

  /** The incidents that need an alert, after those that belong to a fleet's have joined it. */
  private *untold({ cases }: Situation): Iterable<Case> {
    const { ledger } = this;
    const open = ledger.alerts.filter(({ closedAt }) => closedAt === null);
    const told = new Set(open.flatMap(({ members }) => members.map(({ print }) => print)));
    const fleets = ledger.alerts.filter(({ fleet }) => fleet).reverse();
    for (const each of cases.values()) {
      if (told.has(each.print) || ledger.done.has(each.print)) continue;
      const { state, type, resolution } = each.last;
      if (state === 'closed' && (type === 'silence' || SEEN.includes(resolution) || isIgnored(each))) {
        ledger.finish(each.print);
      } else if (!isIgnored(each)) {
        const fleet = fleets.find((alert) => belongsTo(each, alert));
        if (fleet) this.join(fleet, each);
        else yield each;
      }
    }
  }

  private join(alert: Alert, each: Case): void {
    alert.members.push(memberOf(each));
    if (alert.closedAt !== null) this.ledger.finish(each.print);
    this.ledger.unsaved = true;
  }

  /** Those that have waited long enough for company, earliest first. */
  private ripe(waiting: Set<Case>, { now, complete }: Situation): Case[] {
    const since = new Map([...waiting].map(({ print }) => [print, this.waitingSince.get(print) ?? now]));
    this.waitingSince = since;
    const latest = new Map<string, number>();
    for (const each of waiting) {
      for (const sensor of sensorsOf(each))
        latest.set(sensor, Math.max(latest.get(sensor) ?? 0, since.get(each.print)!));
    }
    const isRipe = (each: Case) =>
      now - since.get(each.print)! >= LONGEST_WAIT * this.wait ||
      (complete && [...sensorsOf(each)].every((sensor) => now - latest.get(sensor)! >= this.wait));
    return [...waiting].filter(isRipe).sort((a, b) => a.foundAt - b.foundAt);
  }

  private raise(lead: Case, waiting: Set<Case>, situation: Situation): void {
    const { now, sending } = situation;
    const { fleetKeys } = this.settings;
    const cohort = cohortOf(lead, waiting);
    const keys = new Set(cohort.members.map(({ first }) => first.key)).size;
    const allStopped = lead.first.type === 'silence' && sending === 0 && keys > 1 && fleetKeys !== 'never';
    const isFleet = allStopped || isFleetWide(keys, sending, fleetKeys);
    const members = isFleet ? cohort.members : [lead];
    for (const member of members) waiting.delete(member);
    const alert: Alert = {
      id: isFleet ? `fleet/${lead.first.id}` : lead.first.id,
      severity: severityOf(members, isFleet, situation),
      late: lead.first.type === 'anomaly' && (lead.late || this.wasHeldUp(lead, now)),
      kind: isFleet ? null : (lead.last.cluster?.id ?? null),
      ...classOf(members),
      first: lead.first,
      last: lead.last,
      members: members.map(memberOf),
      fleet: isFleet ? { sensors: cohort.sensors, founders: members.length, foundAt: lead.foundAt } : null,
      round: this.ledger.rounds.get(lead.print) ?? 0,
      raisedAt: now,
      closedAt: null,
      told: {},
    };
    this.ledger.alerts.push(alert);
    this.ledger.unsaved = true;
    if (!alert.members.some(({ open }) => open)) this.follow(alert, situation);
  }

  /** What is older than the ledger may have been told on time, and must then come again with the same labels. */
  private wasHeldUp({ first, foundAt }: Case, now: number): boolean {
    if (isOfRuns(first) || foundAt < this.ledger.since) return false;
    return now - foundAt > 2 * MINUTE + LONGEST_WAIT * this.wait;
  }
}

const caseOf = (incident: ReportedIncident, partition: string): Case => ({
  ...incident,
  partition,
  print: digest(incident.first.id, incident.first.openedAt),
});

const memberOf = ({ last, print, partition }: Case): Member => ({
  id: last.id,
  print,
  key: last.key,
  partition,
  open: last.state !== 'closed',
});

function classOf([lead, ...others]: readonly ReportedIncident[]): Pick<Alert, 'class'> {
  const name = lead.first.class;
  return name !== undefined && others.every(({ first }) => first.class === name) ? { class: name } : {};
}

/** A rule goes by its own severity, whatever is said of any kind. A run that is over needs nobody woken. */
function actionOf({ last }: ReportedIncident): Handling['action'] {
  if (last.basis === 'rule') return last.severity === 'warning' ? 'ticket' : 'page';
  const action = last.cluster?.handling?.action ?? 'page';
  return isOfRuns(last) && action === 'page' ? 'ticket' : action;
}

const isIgnored = (incident: ReportedIncident): boolean => actionOf(incident) === 'ignore';

/** Silence pages only when it is that of at least half of the fleet. */
function severityOf(members: readonly ReportedIncident[], isFleet: boolean, { sending }: Situation): Alert['severity'] {
  const pages =
    members[0].first.type === 'silence'
      ? isFleet && members.length >= sending
      : members.some((member) => actionOf(member) === 'page');
  return pages ? 'critical' : 'warning';
}

/** `tailwatch state reset` deletes an incident without closing it. */
const asReset = (incident: Incident): Incident => ({
  ...incident,
  revision: incident.revision + 1,
  state: 'closed',
  closedAt: incident.updatedAt,
  resolution: 'reset',
});
