/** Which incidents have one cause: those that begin together, and blame the same sensors or break the same rule. */
import { isOfRuns } from '../wording/troubles.js';
import type { ReportedIncident } from '../daemon/state/notifiable.js';
import type { Incident } from '../detector/messages.js';
import type { Alert } from './ledger.js';
import type { NotifySettings } from './settings.js';

/** Incidents that begin within this many milliseconds begin together. */
const TOGETHER = 90_000;
/** A sensor with this share of the evidence is a chief suspect, as the first always is. */
const CHIEF_SHARE = 0.25;
/** A sensor is common if so many of the keys blame it. It is low, because a small dip shows in fewer sensors. */
const COMMON = { keys: 3, share: 0.02 };
const AUTO_FLEET = { share: 0.25, least: 5, most: 20 };
/** Silences blame no sensor, so they all have this in common. */
const NO_SENSOR = '';

type Onset = Pick<ReportedIncident, 'first' | 'foundAt' | 'late'>;

/** A run that differs from others is a matter of its own machine, so it is like no other incident. */
const areAlike = (a: Incident, b: Incident): boolean =>
  a.type === b.type && a.rule === b.rule && a.severity === b.severity && !isOfRuns(a) && !isOfRuns(b);

/** By the events' clocks or, since those may disagree, by the daemon's, unless that only shows when it caught up. */
function beganTogether(a: Onset, b: Onset): boolean {
  if (!areAlike(a.first, b.first)) return false;
  const apart = Math.abs(Date.parse(a.first.openedAt ?? '') - Date.parse(b.first.openedAt ?? ''));
  const byDaemon = Number.isNaN(apart) || !(a.late || b.late);
  return apart <= TOGETHER || (byDaemon && Math.abs(a.foundAt - b.foundAt) <= TOGETHER);
}

const chiefsOf = ({ contributors }: Incident): string[] =>
  contributors.filter(({ share }, rank) => rank === 0 || share >= CHIEF_SHARE).map(({ feature }) => feature);

const suspectsOf = ({ first, last }: ReportedIncident): string[] =>
  first.type === 'silence' ? [NO_SENSOR] : [...chiefsOf(first), ...chiefsOf(last)];

export const sensorsOf = (incident: ReportedIncident): Set<string> =>
  new Set(isOfRuns(incident.first) ? [] : [...suspectsOf(incident), ...(incident.last.cluster?.features ?? [])]);

const blames = (incident: ReportedIncident, sensors: readonly string[]): boolean =>
  incident.first.type === 'silence' ||
  incident.first.basis === 'rule' ||
  suspectsOf(incident).some((sensor) => sensors.includes(sensor));

/** Those of `waiting` that seem to share the cause of `incident`, itself first, and their sensors, commonest first. */
export function cohortOf<T extends ReportedIncident>(
  incident: T,
  waiting: Iterable<T>,
): { members: T[]; sensors: string[] } {
  const together = [...waiting].filter((other) => other !== incident && beganTogether(incident, other));
  const counts = new Map<string, number>();
  for (const each of [incident, ...together]) {
    for (const sensor of sensorsOf(each)) counts.set(sensor, (counts.get(sensor) ?? 0) + 1);
  }
  const least = Math.max(Math.min(COMMON.keys, Math.max(2, together.length)), COMMON.share * together.length);
  const sensors = [...counts]
    .filter(([sensor, keys]) => sensor !== NO_SENSOR && keys >= least)
    .sort(([, a], [, b]) => b - a)
    .map(([sensor]) => sensor);
  const others = blames(incident, sensors) ? together.filter((other) => blames(other, sensors)) : [];
  return { members: [incident, ...others], sensors };
}

export function belongsTo(incident: ReportedIncident, alert: Alert): boolean {
  const { fleet, first, late, closedAt } = alert;
  // An alert of one class may be routed to people who do not look after another.
  if (!fleet || (alert.class !== undefined && alert.class !== incident.first.class)) return false;
  // An alert that has ended takes in only what has ended too, or a lasting fault would go untold.
  if (closedAt !== null && !(incident.last.state === 'closed' && (incident.late || incident.foundAt <= closedAt))) {
    return false;
  }
  return beganTogether(incident, { first, late, foundAt: fleet.foundAt }) && blames(incident, fleet.sensors);
}

/** Whether trouble on this many keys is one event. `sending` is the number of keys that are on time. */
export function isFleetWide(keys: number, sending: number, setting: NotifySettings['fleetKeys']): boolean {
  if (setting !== 'auto') return setting !== 'never' && keys >= setting;
  const { share, least, most } = AUTO_FLEET;
  return keys >= Math.min(most, Math.max(least, share * sending));
}
