/** An alert in words. All of it is plain text on one line, whatever the names in it. */
import type { Basis, Contributor, Incident, Resolution, ViewName } from '../detector/messages.js';
import { counted } from '../base/errors.js';
import { printable } from '../wording/printable.js';
import { isSensorHealth, troubleOf } from '../wording/troubles.js';
import type { Alert } from './ledger.js';

const MOST_SENSORS = 5;
const ADDRESS = /:\/\/|\b(www\.|mailto:)|\.\p{L}{2,63}\//iu;

const CONDITIONS = { events: 'anomalous', peers: 'unlike its peers', trend: 'drifting from its earlier runs' };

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

export function summaryOf(alert: Alert, incident: Incident): string {
  const { fleet, late } = alert;
  const who = fleet
    ? `${counted(keysOf(alert).length, 'key')} ${late ? 'were' : 'are'}`
    : `${incident.key} ${late ? 'was' : 'is'}`;
  return inert(`${late ? 'Late: ' : ''}${who} ${conditionOf(alert, incident)}`);
}

function conditionOf({ fleet }: Alert, { type, basis = 'events', rule, cluster }: Incident): string {
  if (type === 'silence') return 'no longer sending';
  if (basis === 'rule') return `in breach of the rule ${rule}`;
  if (fleet) return `anomalous together: ${list(fleet.sensors, MOST_SENSORS)}`;
  const kind = cluster?.name ? `${cluster.name} (${cluster.id})` : cluster?.id;
  return kind ? `${CONDITIONS[basis]}: ${kind}` : CONDITIONS[basis];
}

/** The readings, the keys of a fleet up to `mostKeys`, and when it happened. */
export function detailsOf(alert: Alert, incident: Incident, mostKeys: number): string {
  const { key, openedAt, closedAt, cluster } = incident;
  const readings = readingsOf(incident);
  const sentences = [
    alert.fleet && `Keys: ${list(keysOf(alert), mostKeys)}.`,
    readings && `${alert.fleet ? `On ${key}, ` : ''}${readings}.`,
    openedAt && (closedAt && !alert.fleet ? `From ${openedAt} to ${closedAt}.` : `Since ${openedAt}.`),
  ];
  // The note is an operator's, so its links are meant.
  const note = printable(cluster?.handling?.note ?? '');
  return [inert(sentences.filter(Boolean).join(' ')), note].filter(Boolean).join(' ');
}

export const readingsOf = ({ contributors, basis }: Incident): string =>
  inert(
    contributors
      .slice(0, MOST_SENSORS)
      .map((each) => describeReading(each, basis))
      .join(', '),
  );

/** Why the alert is over. */
export function endingOf({ fleet, members, last }: Alert): string {
  if (members.some(({ open }) => open)) return 'what remains is ignored, or has an alert of its own';
  return fleet || !last.resolution ? 'all have closed' : (ENDINGS[last.resolution] ?? last.resolution);
}

/** The page of its incident, or of a fleet's first. */
export function linkOf({ first }: Alert, dashboard: string): string {
  const { origin, pathname } = new URL(dashboard);
  const home = `${origin}${pathname.replace(/\/$/, '')}/`;
  // The round trip replaces lone surrogates, which cannot be encoded.
  const id = encodeURIComponent(Buffer.from(first.id).toString());
  return `${home}#/incidents/${id.replace(/[()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`;
}

/** Whoever sends events chooses the names in them. Zero-width spaces keep a name from being shown as a link. */
export const inert = (text: string): string =>
  printable(text).replace(/\S+/g, (word) =>
    ADDRESS.test(word) ? word.replace(/[.:](?=[\p{L}/])/gu, '$&\u200b') : word,
  );

export const list = (names: readonly string[], most: number): string =>
  names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');

const CONTEXTS: Partial<Record<ViewName, string>> = {
  mode: ' in this operating mode',
  cycle: ' at this point in its cycle',
};

function describeReading(contributor: Contributor, basis?: Basis): string {
  const { feature, value, expected, view } = contributor;
  // A small change on a large level needs more digits to show.
  let digits = 4;
  while (digits < 12 && value !== expected && value.toPrecision(digits - 1) === expected.toPrecision(digits - 1))
    digits++;
  const [read, usual] = [value, expected].map((number) => Number(number.toPrecision(digits)));
  if (contributor.state !== undefined) return `${feature} ${troubleOf(contributor)}`;
  if (basis === 'rule') return `${feature} read ${read} (limit ${expected})`;
  if (isSensorHealth(view) || view === 'duration' || view === 'cycling')
    return `${feature} ${troubleOf(contributor)} (${view === 'missing' ? 'last read' : 'read'} ${read})`;
  return `${feature} read ${read} (expected ${usual}${CONTEXTS[view] ?? ''})`;
}
