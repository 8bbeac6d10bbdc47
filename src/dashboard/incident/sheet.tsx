/** One incident with its evidence, as its page shows it and as it is saved. Nothing here asks the daemon. */
import type { ComponentChildren } from 'preact';
import { useMemo } from 'preact/hooks';
import type { IncidentDetail } from '../../server/schemas/api.js';
import { WHAT_WAS_LEARNED, WHY_OPENED } from '../../wording/reasons.js';
import { isOfRuns } from '../../wording/troubles.js';
import { Chart } from '../charts/chart.js';
import { fullMoment, score } from '../format.js';
import { Card, Empty } from '../parts/blocks.js';
import { Advice } from '../parts/kind.js';
import { along } from '../reports/moments.js';
import { Cause, Outcome } from './cause.js';
import { Closeups } from './closeups.js';
import { complaintOf, sizeOf } from './wording.js';

interface Showing {
  detail: IncidentDetail;
}

export function headlineOf(detail: IncidentDetail): string {
  const sensor = detail.evidence.blamed.at(0) ?? detail.contributors.at(0);
  if (detail.type === 'silence') return `${detail.key} fell silent`;
  return sensor ? `${detail.key}: ${sensor.feature} ${complaintOf(detail, sensor)}` : detail.key;
}

/** `children` names the key. */
export function FactsCard({ detail, children }: Showing & { children: ComponentChildren }) {
  const { openedAt, closedAt, cluster, evidence } = detail;
  const facts: [string, ComponentChildren][] = [
    ['Key', children],
    ['Class', detail.class && <bdi>{detail.class}</bdi>],
    ['Opened', openedAt && `${fullMoment(openedAt)} UTC`],
    ['Closed', closedAt && `${fullMoment(closedAt)} UTC`],
    ['State', <Outcome incident={detail} />],
    ['Size', sizeOf(detail).join(', ')],
    ['Why it paged', detail.openedBecause && WHY_OPENED[detail.openedBecause]],
    ['Learning', detail.learning && WHAT_WAS_LEARNED[detail.learning]],
    [cluster ? 'Kind' : 'Cause', <Cause incident={{ ...detail, blamed: evidence.blamed }} />],
  ];
  return (
    <section class="card" aria-label="Facts">
      <dl class="facts">
        {facts.map(
          ([name, value]) =>
            value && (
              <div key={name}>
                <dt class="muted small">{name}</dt>
                <dd>{value}</dd>
              </div>
            ),
        )}
      </dl>
      <Advice cluster={cluster} />
    </section>
  );
}

/** The score from before the incident until after it, and the blamed sensors over the same time. */
export function EvidenceCards({ detail, tools }: Showing & { tools?: ComponentChildren }) {
  const { rows, times, scores, stride, first, last, blamed, features, threshold } = detail.evidence;
  const axis = useMemo(() => {
    const moments = scores.map((score, i) => ({ row: rows[i] ?? i, time: times[i], score }));
    const periods = first && last && detail.type === 'anomaly' ? [{ first, last }] : [];
    return moments.length > 0 ? { ...along(moments, periods), linked: true } : undefined;
  }, [detail.evidence]);
  const traces = blamed.map(({ feature }) => features[feature]);
  const closeups = <Closeups incident={detail} sensors={blamed} traces={axis && traces} axis={axis} />;
  if (isOfRuns(detail))
    return (
      <Card title="Run by run" tools={tools}>
        {closeups}
      </Card>
    );
  const caption = [
    detail.type === 'silence' ? 'The events around the silence.' : 'The incident is shaded.',
    `Anomalous from ${score(threshold)}, the dashed line.`,
    stride > 1 && `Each point is the peak of up to ${stride} events.`,
  ];
  return (
    <>
      <Card title="Score" tools={tools}>
        {axis ? (
          <Chart
            {...axis}
            description="The score around the incident, against the threshold"
            caption={<span class="muted">{caption.filter(Boolean).join(' ')}</span>}
            lines={[{ label: 'Score', y: scores, colour: '--accent' }]}
            threshold={threshold}
            height={170}
          />
        ) : (
          <Empty title="No readings were kept">The incident is older than its key's records.</Empty>
        )}
      </Card>
      {blamed.length > 0 && <Card title="Sensors">{closeups}</Card>}
    </>
  );
}
