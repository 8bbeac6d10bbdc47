import type { ComponentChildren } from 'preact';
import type { Basis, Contributor, Result } from '../../detector/messages.js';
import type { AnomalyList, IncidentDetail } from '../../server/schemas/api.js';
import { moment, percent, quantities, score } from '../format.js';
import { Cause, Outcome } from '../incident/cause.js';
import { complaintOf, factsOf } from '../incident/wording.js';
import { Badge, Card, Empty, Table } from '../parts/blocks.js';
import { Advice, Kind, SensorChip } from '../parts/kind.js';
import { AlikeAnomaly, AlikeIncidents } from './alike.js';
import { useLive, withQuery } from './api.js';
import { incidentHref, KeyLink } from './places.js';

interface Selecting {
  onSelect: (anomaly: Result) => void;
}

/** A varied sample of the recent anomalies, small enough to draw. */
export const useAnomalies = (filter: { key?: string; class?: string }, everyMs?: number): Result[] =>
  useLive<AnomalyList>(withQuery('v1/anomalies', { ...filter, varied: 'true', limit: '200' }), everyMs).data
    ?.anomalies ?? [];

const timeOf = ({ time, id }: Result) => (time === null ? id : moment(time));

export const AnomalyRows = ({
  anomalies,
  selected,
  onSelect,
}: Selecting & { anomalies: Result[]; selected?: Result }) => (
  <div class="picks scroll short">
    {anomalies.map((anomaly) => (
      <button key={anomaly.id} aria-pressed={anomaly.id === selected?.id} onClick={() => onSelect(anomaly)}>
        <span class="muted">{timeOf(anomaly)}</span>
        <span class="spacer">{anomaly.cluster && <Kind {...anomaly.cluster} blamed={anomaly.contributors} />}</span>
        <b>{score(anomaly.score)}</b>
      </button>
    ))}
  </div>
);

/** Why there is an incident, over all of its length. */
export function IncidentExplanation({ detail }: { detail: IncidentDetail }) {
  const { id, basis, cluster, evidence } = detail;
  const link = (
    <a class="link" href={incidentHref(id)}>
      Open the incident
    </a>
  );
  return (
    <Card title="Explanation" tools={link}>
      <div class="verdict">
        <div class="spread">
          <Cause incident={{ ...detail, blamed: evidence.blamed }} />
          <Outcome incident={detail} />
        </div>
        <div class="muted">{factsOf(detail)}</div>
        <Advice cluster={cluster} />
      </div>
      <Blame contributors={evidence.blamed} basis={basis} />
      <AlikeIncidents key={id} to={id} />
    </Card>
  );
}

/** Why an event is an anomaly, and which earlier incidents are most like it. */
export function ExplanationCard({ anomaly, tools }: { anomaly?: Result; tools?: ComponentChildren }) {
  return (
    <Card title="Explanation" tools={tools}>
      {anomaly ? (
        <>
          <Verdict anomaly={anomaly} />
          <Blame contributors={anomaly.contributors} />
          <AlikeAnomaly anomaly={anomaly} />
        </>
      ) : (
        <Empty title="Nothing to explain">An anomaly's sensors and kind appear here.</Empty>
      )}
    </Card>
  );
}

function Verdict({ anomaly }: { anomaly: Result }) {
  const { key, cluster } = anomaly;
  return (
    <div class="verdict">
      <div class="spread">
        <span class="chips">
          <KeyLink name={key} /> <span class="muted">{timeOf(anomaly)}</span>
        </span>
        <Badge tone="bad">Score {score(anomaly.score)}</Badge>
      </div>
      {cluster && (
        <div class="spread">
          <Kind {...cluster} blamed={anomaly.contributors} />
          {cluster.known ? (
            <span class="muted">{percent(cluster.probability)} likely</span>
          ) : (
            <Badge tone="warn">New kind</Badge>
          )}
        </div>
      )}
      <Advice cluster={cluster} />
    </div>
  );
}

const Blame = ({ contributors, basis }: { contributors: Contributor[]; basis?: Basis }) => (
  <Table columns={['Sensor', '#Read', basis === 'rule' ? '#Limit' : '#Expected', '#Blame']}>
    {contributors.map((sensor) => (
      <tr key={sensor.feature}>
        <td>
          <SensorChip {...sensor} />
          <div class="muted small">{complaintOf({ basis }, sensor)}</div>
        </td>
        {quantities([sensor.value, sensor.expected]).map((text, column) => (
          <td key={column} class="number">
            {text}
          </td>
        ))}
        <td class="number">{percent(sensor.share)}</td>
      </tr>
    ))}
  </Table>
);
