/** What the dashboard and the reports say of an incident. */
import type { Contributor, Incident, Resolution } from '../../detector/messages.js';
import { isOfRuns, offsetText, troubleOf } from '../../wording/troubles.js';
import { count, moment, plural, quantity, score } from '../format.js';
import type { Tone } from '../parts/blocks.js';

const RESOLUTIONS: Record<Resolution, string> = {
  recovered: 'Recovered',
  accepted: 'Accepted as normal',
  dismissed: 'False alarm',
  muted: 'Muted',
  reset: 'Reset',
  silent: 'Stopped sending',
  ended: 'Key ended',
  moved: 'Key moved',
  rekeyed: 'Key renamed',
};

type Ending = Pick<Incident, 'resolution' | 'acceptedBy' | 'contributors' | 'severity'> & { dismissed?: boolean };

export function outcomeOf(incident: Ending): { tone: Tone; text: string } {
  const { resolution, acceptedBy, contributors, severity, dismissed } = incident;
  if (resolution === null) return { tone: severity === 'warning' ? 'warn' : 'bad', text: 'Open' };
  if (dismissed) return { tone: 'plain', text: RESOLUTIONS.dismissed };
  if (resolution === 'dismissed' && dismissed === false) return { tone: 'warn', text: 'Dismissal undone' };
  if (resolution !== 'accepted')
    return { tone: resolution === 'recovered' ? 'good' : 'plain', text: RESOLUTIONS[resolution] };
  if (acceptedBy === 'operator') return { tone: 'plain', text: 'Accepted by an operator' };
  if (contributors.at(0)?.view === 'missing') return { tone: 'warn', text: 'Sensor stayed missing' };
  // Once the detector learns from some trouble, it cannot tell its end from having got used to it.
  return { tone: 'warn', text: 'Ended, or learned as normal' };
}

/** What is wrong with the most blamed sensor, in words that follow its name. */
export function complaintOf({ basis }: Pick<Incident, 'basis'>, sensor: Contributor): string {
  const isHigh = sensor.direction === 'high';
  if (basis === 'rule') return `went ${isHigh ? 'above' : 'below'} its limit of ${quantity(sensor.expected)}`;
  return isOfRuns({ basis }) ? offsetText(basis, sensor) : troubleOf(sensor);
}

export const shareOfRuns = ({ events, runs = events }: Pick<Incident, 'events' | 'runs'>): string =>
  `${count(events)} of ${plural(runs, 'run')}`;

/** @param noun What its events are called here. */
export function sizeOf(incident: Pick<Incident, 'basis' | 'events' | 'runs' | 'peakScore'>, noun = 'event'): string[] {
  const { basis, events, peakScore } = incident;
  if (basis === 'rule') return [`${plural(events, noun)} past the limit`];
  if (isOfRuns(incident)) return [`off in ${shareOfRuns(incident)}`];
  if (peakScore === null) return [];
  return [plural(events, `anomalous ${noun}`), `peak score ${score(peakScore)}`];
}

export function factsOf(incident: Incident): string {
  const { openedAt, closedAt } = incident;
  const end = closedAt?.slice(0, 10) === openedAt?.slice(0, 10) ? closedAt?.slice(11, 19) : moment(closedAt);
  const when = openedAt && (closedAt ? `${moment(openedAt)} to ${end}` : `since ${moment(openedAt)}`);
  return [when, ...sizeOf(incident)].filter(Boolean).join(' · ');
}
