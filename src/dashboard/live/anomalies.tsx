import { useMemo } from 'preact/hooks';
import type { Contributor, Incident, Result } from '../../detector/messages.js';
import { earlierAlike } from '../../likeness.js';
import type { AnomalyList } from '../../server/schemas/api.js';
import { troubleOf } from '../../troubles.js';
import { moment, percent, quantities, score } from '../format.js';
import { Badge, Card, Empty, Meter, Table } from '../parts/blocks.js';
import { Kind, SensorChip } from '../parts/kind.js';
import { useLive, withQuery } from './api.js';
import { useIncidents } from './incidents.js';
import { KeyLink, keyText } from './places.js';

const ALIKE = 5;
/** How many of the fleet's incidents are searched for those, and how often. */
const SEARCHED = 500;
const SEARCH_EVERY_MS = 10_000;

interface Selecting {
  onSelect: (anomaly: Result) => void;
}

/** A varied sample of the recent anomalies, small enough to draw. */
export const useAnomalies = (filter: { key?: string }, everyMs?: number): Result[] =>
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
        <span class="spacer">{anomaly.cluster && <Kind {...anomaly.cluster} />}</span>
        <b>{score(anomaly.score)}</b>
      </button>
    ))}
  </div>
);

/** Why an event is an anomaly, and which earlier incidents are most like it. */
export function ExplanationCard({ anomaly, onSelect }: Selecting & { anomaly?: Result }) {
  return (
    <Card title="Explanation">
      {anomaly ? (
        <>
          <Verdict anomaly={anomaly} />
          <Blame contributors={anomaly.contributors} />
          <Alike anomaly={anomaly} onSelect={onSelect} />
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
          <Kind {...cluster} />
          {cluster.known ? (
            <span class="muted">{percent(cluster.probability)} likely</span>
          ) : (
            <Badge tone="warn">New kind</Badge>
          )}
        </div>
      )}
    </div>
  );
}

const Blame = ({ contributors }: { contributors: Contributor[] }) => (
  <Table columns={['Sensor', '#Read', '#Expected', 'Blame']}>
    {contributors.map(({ feature, direction, value, expected, share, view }) => (
      <tr key={feature}>
        <td>
          <SensorChip feature={feature} direction={direction} />
          <div class="muted small">{troubleOf({ view, direction })}</div>
        </td>
        {quantities([value, expected]).map((text, column) => (
          <td key={column} class="number">
            {text}
          </td>
        ))}
        <td class="narrow">
          <Meter share={share}>{percent(share)}</Meter>
        </td>
      </tr>
    ))}
  </Table>
);

/** An incident is explained by its peak, and dated by its opening. */
const asAnomaly = ({ id, key, openedAt, peakScore, cluster, contributors }: Incident): Result => ({
  id,
  key,
  time: openedAt,
  status: 'scored',
  score: peakScore,
  anomaly: true,
  damex: null,
  cluster,
  contributors,
});

function Alike({ anomaly, onSelect }: Selecting & { anomaly: Result }) {
  const incidents = useIncidents(undefined, SEARCHED, SEARCH_EVERY_MS);
  const alike = useMemo(() => incidents && earlierAlike(anomaly, incidents, ALIKE), [anomaly, incidents]);
  if (!alike) return null;
  return (
    <div class="picks" role="group" aria-labelledby="alike">
      <h3 id="alike">{alike.length > 0 ? 'Most like it' : 'No earlier incident is like it'}</h3>
      {alike.map(({ incident, likeness }) => (
        <button key={incident.id} onClick={() => onSelect(asAnomaly(incident))}>
          <bdi class="key">{keyText(incident.key)}</bdi>
          <span class="muted spacer">{moment(incident.openedAt)}</span>
          <span>{percent(likeness)} alike</span>
        </button>
      ))}
    </div>
  );
}
