import { basename } from 'node:path';
import { fitMixture } from '../../extremes/mixture/fit.js';
import { stabilityCurve } from '../../extremes/stability.js';
import { indices, rowOf, selectRows } from '../../extremes/table.js';
import { DEFAULT_KEY } from '../../formats/event.js';
import type { Analysis, Curve, Figure, Membership } from '../../server/reports/types.js';
import type { Estimate } from './analysis.js';
import type { Origin } from './observations.js';
import { memberNames } from './output.js';

/** The mixture is fitted to the most extreme rows and the heaviest groups, which keeps it to about a second. */
const MIXTURE = { rows: 2000, groups: 60 };
/** A row's less likely kinds would not show in the graph. */
const LEAST_PROBABILITY = 0.001;
const STABILITY_FACTORS = [0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4];

export function analysisReport(file: string, estimate: Estimate, warnings: string[]): Analysis {
  const { support, notes } = estimate;
  return {
    source: file === '-' ? 'standard input' : basename(file),
    method: support.method,
    figures: figures(estimate),
    notes: [...warnings, ...notes],
    groups: support.groups.map(({ members, weight }) => ({ features: memberNames(estimate, members), weight })),
    curves: curves(estimate),
    anomalies: anomalies(estimate),
  };
}

function figures({ support, tail, columns, options }: Estimate): Figure[] {
  const figure = (label: string, count: number, hint?: string) => ({ label, value: count.toLocaleString('en'), hint });
  return [
    figure('Rows', tail.n, options.decluster === undefined ? undefined : `blocks of ${options.decluster}`),
    figure('Features', new Set(columns.map(({ feature }) => feature)).size, `${options.tails} tails`),
    figure('Extreme rows', support.extremeRows.length, `k = ${support.k}`),
    figure('Groups', support.groups.length),
  ];
}

function curves({ support, tail, options }: Estimate): Curve[] {
  const against = <P extends { k: number }>(points: P[], title: string, label: string, y: (point: P) => number) => ({
    title,
    xLabel: 'k',
    x: points.map(({ k }) => k),
    series: [{ label, y: points.map(y) }],
    chosen: support.k,
  });
  if (support.criterion) {
    return [
      against(support.criterion, 'MUSCLE criterion', 'Penalised likelihood', ({ value }) => value),
      against(support.criterion, 'Groups kept', 'Groups', ({ groups }) => groups),
    ];
  }
  const levels = new Set(STABILITY_FACTORS.map((factor) => Math.round(factor * support.k)));
  const points = stabilityCurve(
    support.method,
    tail,
    [...levels].filter((k) => k >= 1 && k <= tail.n),
    options,
  );
  return [
    against(points, 'Stability of the number of groups', 'Groups', ({ groups }) => groups),
    against(points, 'Stability of their size', 'Mean size', ({ meanSize }) => meanSize),
  ];
}

function anomalies(estimate: Estimate): Membership[] {
  const { support, tail, origins } = estimate;
  const rows = support.extremeRows.toSorted((a, b) => tail.radii[b] - tail.radii[a]).slice(0, MIXTURE.rows);
  if (rows.length === 0) return [];
  const faces = support.groups.slice(0, MIXTURE.groups).map(({ members }) => members);
  const { components, memberships } = fitMixture(selectRows(tail.pareto, rows), faces);
  const ids = components.map(({ face }) => memberNames(estimate, face).join('+'));
  return indices(rows.length).map((i) => ({
    label: labelOf(origins[rows[i]]),
    kinds: Array.from(rowOf(memberships, i), (probability, kind) => ({ id: ids[kind], probability }))
      .filter(({ probability }) => probability >= LEAST_PROBABILITY)
      .sort((a, b) => b.probability - a.probability),
  }));
}

function labelOf({ key, time, row }: Origin): string {
  const when = time !== null && new Date(time).toISOString().slice(0, 19).replace('T', ' ');
  return [key !== DEFAULT_KEY && key, when, `row ${row}`].filter(Boolean).join(' · ');
}
