import { counted, quote } from '../../base/errors.js';
import type { Curve, Figure } from '../../server/reports/types.js';
import type { Measures } from './measures.js';
import type { OperatingPoint } from './ranking.js';

export const NONE = 'n/a';
const CURVE_POINTS = 400;

export const count = (value: number): string => value.toLocaleString('en-US');
const fixed = (value: number | null): string => value?.toFixed(3) ?? NONE;
const percent = (share: number | null): string => (share === null ? NONE : `${Number((100 * share).toPrecision(3))}%`);

export function figuresOf(measures: Measures): Figure[] {
  const { events, episodes, medianDelay, medianDelaySeconds } = measures;
  const unpaged = episodes.filter(({ delay, paged }) => delay !== null && !paged).length;
  return [
    {
      label: 'Average precision',
      value: fixed(measures.averagePrecision),
      hint:
        measures.averagePrecision === null
          ? 'needs both normal and anomalous events'
          : `chance is ${fixed(measures.chancePrecision)}`,
    },
    {
      label: 'False alarms',
      value: percent(measures.falseAlarmRate),
      hint: `${count(measures.falseAlarms)} of ${counted(events.normal, 'normal event')}`,
    },
    {
      label: 'Episodes caught',
      value: `${count(measures.episodesPaged)} of ${count(measures.episodesTotal)}`,
      hint: unpaged > 0 ? `${count(unpaged)} more had anomalies, but paged nobody` : undefined,
    },
    {
      label: 'Median delay',
      value: medianDelay === null ? NONE : counted(medianDelay, 'event'),
      hint: medianDelaySeconds === null ? undefined : `${count(medianDelaySeconds)} s`,
    },
    {
      label: 'F1',
      value: fixed(measures.f1),
      hint: `precision ${fixed(measures.precision)}, recall ${fixed(measures.recall)}`,
    },
    {
      label: 'Incidents',
      value: count(measures.incidents),
      hint: `${count(measures.falseIncidents)} with no labelled anomaly`,
    },
  ];
}

export function figuresText(figures: readonly Figure[]): string {
  return figures
    .map(({ label, value, hint = '' }) => `${label.padEnd(19)}${value.padEnd(11)} ${hint}`.trimEnd() + '\n')
    .join('');
}

/** What a reader must know before trusting the figures. */
export function notesOf({ events }: Measures, unscoredAnomalies: number): string[] {
  const leftOut = (['warming', 'skipped', 'unlabelled'] as const).filter((reason) => events[reason] > 0);
  const reasons = leftOut.map((reason) => `${count(events[reason])} ${reason}`).join(', ');
  return [
    `Measured ${counted(events.measured, 'event')}${reasons && `; left out ${reasons}`}.`,
    unscoredAnomalies > 0 && `The detector did not score ${counted(unscoredAnomalies, 'event')} labelled as anomalous.`,
    events.anomalous === 0 && 'No measured event is labelled as anomalous, so only false alarms can be judged.',
    events.normal === 0 &&
      'Every measured event is labelled as anomalous. Is this the right column? Only 0, false and words such as "normal" mean normal.',
  ].filter((note) => note !== false);
}

export function curvesOf(points: readonly OperatingPoint[], threshold: number): Curve[] {
  if (points.length === 0) return [];
  const step = Math.ceil(points.length / CURVE_POINTS);
  const shown = points.filter((_, i) => i % step === 0 || i === points.length - 1);
  // Far past the threshold, scores stretch over hundreds, and would squeeze the part that a user can choose from.
  const settable = shown.filter(({ score }) => score <= 4 * threshold).reverse();
  const curves: Curve[] = [
    {
      title: 'Precision against recall',
      xLabel: 'Recall',
      x: shown.map(({ recall }) => recall),
      series: [{ label: 'Precision', y: shown.map(({ precision }) => precision) }],
    },
    {
      title: 'What another threshold would give',
      xLabel: 'Score threshold',
      x: settable.map(({ score }) => score),
      series: [
        { label: 'Precision', y: settable.map(({ precision }) => precision) },
        { label: 'Recall', y: settable.map(({ recall }) => recall) },
        { label: 'False alarm rate', y: settable.map(({ falseAlarmRate }) => falseAlarmRate) },
      ],
      chosen: threshold,
    },
  ];
  return curves.filter(({ x }) => x.length > 1);
}

export function whyNothingMeasured({ events }: Measures, label: string): string {
  if (events.unlabelled > 0) return `no scored event has a label in ${quote(label)}`;
  if (events.warming === 0) return 'there is no event to score';
  return `no key got past its warm-up, in ${counted(events.warming, 'event')}: use a longer file, a smaller --train, or --model`;
}
