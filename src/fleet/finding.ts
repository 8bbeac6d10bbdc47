/**
 * A finding is a warning about a machine's runs, with what the fleet keeps to follow it up. It is a ticket: told once,
 * and closed after a repair.
 */
import type { z } from 'zod';
import { isoTime } from '../detector/duration.js';
import { describeFace } from '../detector/kinds/coordinates.js';
import type { Contributor, Incident, Resolution } from '../detector/messages.js';
import { rounded } from '../detector/results.js';
import type { RunSummary } from '../detector/runs/summary.js';
import { UNUSUAL } from '../detector/terms.js';
import { largestOf, sum } from '../extremes/vectors.js';
import { blameOf, severityOf, type Comparison } from './comparisons.js';
import { at, columnOf, median } from './statistics.js';
import type { storedFindingSchema } from './stored-finding.js';

const MOST_CONTRIBUTORS = 4;
const MOST_POINTS = 64;
/** A finding closes when its sensors are back within this part of what opened it. */
const REPAIRED = 1 / 3;

/** It is replaced, and never changed. */
export type Finding = z.infer<typeof storedFindingSchema>;

/** The sensor that is most to blame. */
type Chief = Pick<Finding, 'sensor' | 'bar' | 'series'>;

export const isFound = (comparison: Comparison | null): comparison is Comparison =>
  comparison !== null && severityOf(comparison) >= 1;

export function opened(basis: 'peers' | 'trend', run: RunSummary, seen: Comparison, names: readonly string[]): Finding {
  const { sensor, bar, series } = chiefOf(seen, names);
  const incident: Incident = {
    id: `${run.id}/${basis}`,
    revision: 1,
    key: run.key,
    ...(run.class !== undefined && { class: run.class }),
    type: 'anomaly',
    basis,
    severity: 'warning',
    state: 'opened',
    openedAt: isoTime(seen.runs.at(-seen.span)!.start),
    updatedAt: isoTime(run.end),
    closedAt: null,
    ...figuresOf(basis, seen, names),
    ...runsOff(series, bar),
    resolution: null,
  };
  return { incident, told: incident.peakScore!, calm: 0, sensor, bar, series };
}

/** After one more run. A finding is told again only if it has become twice as bad, or the blame has moved. */
export function continued(finding: Finding, run: RunSummary, seen: Comparison, names: readonly string[]): Finding {
  const incident = { ...finding.incident, updatedAt: isoTime(run.end) };
  const figures = isFound(seen) && figuresOf(incident.basis, seen, names);
  // The kind stays, since it is a label of the alert.
  if (figures && figures.peakScore > incident.peakScore!)
    Object.assign(incident, figures, { cluster: incident.cluster });
  const { sensor, bar } = finding;
  const chief =
    incident.contributors[0].feature === sensor
      ? { sensor, bar, series: extended(finding.series, seriesOf(seen, names.indexOf(sensor), 1)) }
      : chiefOf(seen, names);
  Object.assign(incident, runsOff(chief.series, chief.bar));
  const calm = looksRepaired(chief, incident, seen, names) ? finding.calm + 1 : 0;
  if (incident.peakScore! < 2 * finding.told && chief.sensor === sensor)
    return { ...chief, incident, told: finding.told, calm };
  const revised: Incident = { ...incident, state: 'updated', revision: incident.revision + 1 };
  return { ...chief, incident: revised, told: incident.peakScore!, calm };
}

function chiefOf(seen: Comparison, names: readonly string[]): Chief {
  const [j] = largestOf(blameOf(seen).excess, 1);
  return { sensor: names[j], bar: seen.offsets[j] / severityOf(seen), series: seriesOf(seen, j, seen.runs.length) };
}

function looksRepaired(
  { sensor, bar }: Chief,
  { contributors }: Incident,
  seen: Comparison,
  names: readonly string[],
): boolean {
  const isBack = (feature: string, from: number) => !(seen.lately[names.indexOf(feature)] / from > REPAIRED);
  const allAreBack = contributors.every(({ feature, value, expected }) => isBack(feature, value - expected));
  return isBack(sensor, bar) && allAreBack && severityOf(seen) < 2 * REPAIRED;
}

export function closed(finding: Finding, resolution: Resolution, time: number): Finding {
  const { incident } = finding;
  const [revision, closedAt] = [incident.revision + 1, isoTime(time)];
  const acceptedBy = resolution === 'accepted' && { acceptedBy: 'operator' as const };
  return {
    ...finding,
    incident: { ...incident, state: 'closed', revision, updatedAt: closedAt, closedAt, resolution, ...acceptedBy },
  };
}

function figuresOf(basis: Incident['basis'], seen: Comparison, names: readonly string[]) {
  const { runs, span } = seen;
  const { offsets, excess } = blameOf(seen);
  const blamed = largestOf(excess, MOST_CONTRIBUTORS, Math.max(...excess) / 2);
  const total = sum(blamed.map((j) => excess[j]));
  const means = runs.slice(-span).map(({ own }) => own);
  const contributors = blamed.map((j): Contributor => {
    const value = median(columnOf(means, j));
    return {
      feature: names[j],
      direction: offsets[j] < 0 ? 'low' : 'high',
      value,
      expected: value - offsets[j],
      share: excess[j] / total,
      view: basis === 'peers' ? 'relation' : 'drift',
    };
  });
  const face = blamed.map((j) => 2 * j + Number(offsets[j] < 0));
  const { id, features } = describeFace(face, names);
  const cluster = { id, features: features.map(({ feature }) => feature), probability: 1, known: false };
  return { peakScore: rounded(UNUSUAL * severityOf(seen)), cluster, contributors };
}

function seriesOf({ runs, residuals }: Comparison, sensor: number, latest: number): Finding['series'] {
  const values = runs.slice(-latest).map(({ own }) => at(own, sensor));
  const expected = residuals.slice(-latest).map((residual, i) => values[i] - residual[sensor]);
  return { times: runs.slice(-latest).map(({ end }) => end), values, expected };
}

/** A series that is full loses every other point of its older half. */
function extended(series: Finding['series'], more: Finding['series']): Finding['series'] {
  if (more.times[0] <= series.times.at(-1)!) return series;
  const isKept = (_: number, i: number) => series.times.length < MOST_POINTS || i % 2 === 0 || i > MOST_POINTS / 2;
  const join = (field: keyof typeof series) => [...series[field].filter(isKept), ...more[field]];
  return { times: join('times'), values: join('values'), expected: join('expected') };
}

/** In how many of the runs since it first showed the sensor has been off. */
function runsOff({ values, expected }: Finding['series'], bar: number): Pick<Incident, 'events' | 'runs'> {
  const isOff = values.map((value, i) => (value - expected[i]) / bar > 0.5);
  return { events: isOff.filter(Boolean).length, runs: isOff.length - Math.max(0, isOff.indexOf(true)) };
}
