/** A run in a few words: for the terminal, and for the top of the report. */
import { isoTime } from '../../detector/duration.js';
import type { Contributor } from '../../detector/messages.js';
import { counted, listed } from '../../base/errors.js';
import type { Figure } from '../../server/reports/types.js';
import { spokenDuration } from '../../wording/spoken-duration.js';
import { offsetText, wordFor } from '../../wording/troubles.js';
import type { WeighedIncident, Tally } from './tally.js';

const MOST_LINES = 5;
const MOST_SENSORS = 3;

const count = (value: number): string => value.toLocaleString('en-US');
export const moment = (iso: string): string => iso.slice(0, 19).replace('T', ' ');
const share = ({ anomalies, scored }: Tally): string =>
  `${Number(((100 * anomalies) / (scored || 1)).toPrecision(2))}%`;

export function summaryLines(tally: Tally, hasReport: boolean): string[] {
  const hasIncidents = tally.incidents + tally.fleet.machines.total > 0;
  const advice = hasIncidents && !hasReport ? ['Add --report FILE.html to see them.'] : [];
  return [...incidentLines(tally), ...machineLines(tally), ...advice];
}

function machineLines({ fleet: { runs, machines } }: Tally): string[] {
  if (machines.total === 0) return [];
  const lines = machines.first.slice(0, MOST_LINES).map(({ incident: { key, basis, contributors } }) => {
    const [blamed] = contributors;
    return `${listed([key])}  ${listed([blamed.feature])} ${offsetText(basis, blamed)}`;
  });
  return ['', `To look at, after ${counted(runs.total, 'run')}:`, ...numbered(lines, machines.total)];
}

const numbered = (lines: string[], total: number): string[] => [
  ...lines.map((line, rank) => `  ${rank + 1}. ${line}`),
  ...(total > lines.length ? [`  and ${count(total - lines.length)} more`] : []),
];

function incidentLines(tally: Tally): string[] {
  const { rows, scored, anomalies, incidents, keys } = tally;
  if (scored + incidents === 0) return [];
  const ofKeys = keys.size > 1 ? ` of ${counted(keys.size, 'key')}` : '';
  const found = incidents === 0 ? 'No incidents' : counted(incidents, 'incident');
  const worst = tally.ranked.slice(0, MOST_LINES).map((weighed) => lineOf(weighed, keys.size > 1));
  return [
    '',
    `${found} in ${counted(rows, 'row')}${ofKeys}: ${count(scored)} scored, ${count(anomalies)} anomalous (${share(tally)}).`,
    ...numbered(worst, incidents),
  ];
}

/** As in `oil high, flow stuck`. */
export const blameText = (blamed: readonly Contributor[]): string =>
  blamed
    .slice(0, MOST_SENSORS)
    .map((one) => `${listed([one.feature])} ${wordFor(one)}`)
    .join(', ');

function lineOf({ incident, blamed }: WeighedIncident, withKey: boolean): string {
  const { key, rule, openedAt, events, peakScore } = incident;
  const size =
    rule === undefined
      ? `${counted(events, 'anomalous row')}, peak score ${peakScore?.toFixed(1)}`
      : `${counted(events, 'row')} past the rule ${listed([rule])}`;
  return [withKey && listed([key]), openedAt && moment(openedAt), `${blameText(blamed)} (${size})`]
    .filter(Boolean)
    .join('  ');
}

/** Keys and features that were not scored must not pass for healthy among those that were. */
export function unscoredWarnings({ scored, unscored, trimmed }: Tally): string[] {
  const ofFeatures = [...trimmed].map(
    ([reason, rows]) => `features were left out of ${counted(rows, 'row')}: ${reason}`,
  );
  if (scored === 0 || unscored.length === 0) return ofFeatures;
  return [
    ...ofFeatures,
    `too short to score, so nothing is known of ${counted(unscored.length, 'key')}: ${listed(unscored)}`,
  ];
}

export function figuresOf(tally: Tally): Figure[] {
  const { rows, scored, warming, anomalies, incidents, keys, kinds, span } = tally;
  const unscored = [
    warming > 0 && `${count(warming)} to learn from`,
    rows > scored + warming && `${count(rows - scored - warming)} skipped`,
  ];
  const found = [
    {
      label: 'Incidents',
      value: count(incidents),
      hint: incidents > 1 && kinds.size > 0 ? `of ${counted(kinds.size, 'kind')}` : undefined,
    },
    { label: 'Anomalous rows', value: share(tally), hint: `${count(anomalies)} of ${count(scored)} scored` },
  ];
  const { runs, machines } = tally.fleet;
  const figures = [
    ...(machines.total > 0
      ? [{ label: 'To look at', value: count(machines.total), hint: `after ${counted(runs.total, 'run')}` }]
      : []),
    ...(scored + incidents > 0 ? found : [{ label: 'Incidents', value: 'Not known', hint: 'no row was scored' }]),
    {
      label: 'Rows',
      value: count(rows),
      hint: [keys.size > 1 && counted(keys.size, 'key'), ...unscored].filter(Boolean).join(', '),
    },
  ];
  if (span.first > span.last) return figures;
  return [
    ...figures,
    { label: 'Span', value: spokenDuration(span.last - span.first), hint: `from ${moment(isoTime(span.first)!)} UTC` },
  ];
}
