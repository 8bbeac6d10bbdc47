/** An alert in words. All of it is plain text on one line, whatever the names in it. */
import type { Contributor, Incident, Resolution, ViewName } from '../detector/messages.js';
import { counted } from '../errors.js';
import { printable } from '../printable.js';
import { isSensorHealth, troubleOf } from '../troubles.js';
import type { Alert } from './ledger.js';

const MOST_SENSORS = 5;

const ENDINGS: Partial<Record<Resolution, string>> = {
  accepted: 'accepted as the new normal',
  dismissed: 'dismissed as a false alarm',
  silent: 'the key stopped sending',
  ended: 'the key ended',
  moved: 'the key moved to another partition',
  rekeyed: 'input.key changed',
};

export function nameOf({ fleet, first }: Alert): string {
  if (fleet) return first.type === 'silence' ? 'TailwatchFleetSilent' : 'TailwatchFleetIncident';
  return first.type === 'silence' ? 'TailwatchKeySilent' : 'TailwatchIncident';
}

export const keysOf = ({ members }: Pick<Alert, 'members'>): string[] => [...new Set(members.map(({ key }) => key))];

export function summaryOf(alert: Alert, { key, type, cluster }: Incident): string {
  const { fleet, late } = alert;
  const who = fleet
    ? `${counted(keysOf(alert).length, 'key')} ${late ? 'were' : 'are'}`
    : `${key} ${late ? 'was' : 'is'}`;
  if (type === 'silence') return printable(`${who} no longer sending`);
  const kind = cluster?.name ? `${cluster.name} (${cluster.id})` : cluster?.id;
  const what = fleet ? `anomalous together: ${list(fleet.sensors, MOST_SENSORS)}` : `anomalous: ${kind}`;
  return printable(`${late ? 'Late: ' : ''}${who} ${what}`);
}

/** The readings, the keys of a fleet up to `mostKeys`, and when it happened. */
export function detailsOf(alert: Alert, incident: Incident, mostKeys: number): string {
  const { key, openedAt, closedAt, cluster } = incident;
  const readings = readingsOf(incident);
  const sentences = [
    alert.fleet && `Keys: ${list(keysOf(alert), mostKeys)}.`,
    readings && `${alert.fleet ? `On ${key}, ` : ''}${readings}.`,
    openedAt && (closedAt && !alert.fleet ? `From ${openedAt} to ${closedAt}.` : `Since ${openedAt}.`),
    cluster?.handling?.note,
  ];
  return printable(sentences.filter(Boolean).join(' '));
}

export const readingsOf = ({ contributors }: Incident): string =>
  printable(contributors.slice(0, MOST_SENSORS).map(describeReading).join(', '));

/** Why the alert is over. */
export function endingOf({ fleet, members, last }: Alert): string {
  if (members.some(({ open }) => open)) return 'what remains is ignored, or has an alert of its own';
  return fleet || !last.resolution ? 'all have closed' : (ENDINGS[last.resolution] ?? last.resolution);
}

export function linkOf({ fleet, first }: Alert, dashboard: string): string {
  const { origin, pathname } = new URL(dashboard);
  const home = `${origin}${pathname.replace(/\/$/, '')}/`;
  // The round trip replaces lone surrogates, which cannot be encoded.
  const key = encodeURIComponent(Buffer.from(first.key).toString());
  return fleet ? home : `${home}#/keys/${key.replace(/[()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`;
}

export const list = (names: readonly string[], most: number): string =>
  names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');

const CONTEXTS: Partial<Record<ViewName, string>> = {
  mode: ' in this operating mode',
  cycle: ' at this point in its cycle',
};

function describeReading(contributor: Contributor): string {
  const { feature, value, expected, view } = contributor;
  // A small change on a large level needs more digits to show.
  let digits = 4;
  while (digits < 12 && value !== expected && value.toPrecision(digits - 1) === expected.toPrecision(digits - 1))
    digits++;
  const [read, usual] = [value, expected].map((number) => Number(number.toPrecision(digits)));
  if (isSensorHealth(view))
    return `${feature} ${troubleOf(contributor)} (${view === 'missing' ? 'last read' : 'read'} ${read})`;
  return `${feature} read ${read} (expected ${usual}${CONTEXTS[view] ?? ''})`;
}
