import { useMemo } from 'preact/hooks';
import type { Contributor, Result } from '../../detector/messages.js';
import type { AnomalyList } from '../../server/schemas/api.js';
import { moment, percent, quantities, score } from '../format.js';
import { Badge, Card, Empty, Meter, Table } from '../parts/blocks.js';
import { Kind, SensorChip } from '../parts/kind.js';
import { useLive, withQuery } from './api.js';
import { mostAlike } from './likeness.js';
import { KeyLink, keyText } from './places.js';

const ALIKE = 5;
const VIEWS: Record<Contributor['view'], string> = {
  level: 'out of range',
  relation: 'out of step with the others',
  change: 'a sudden jump',
  drift: 'a slow drift',
  frozen: 'stopped moving',
};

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

/** Why an event is an anomaly, and which of `among` are most like it. */
export function ExplanationCard({ anomaly, among, onSelect }: Selecting & { anomaly?: Result; among: Result[] }) {
  return (
    <Card title="Explanation">
      {anomaly ? (
        <>
          <Verdict anomaly={anomaly} />
          <Blame contributors={anomaly.contributors} />
          <Alike anomaly={anomaly} among={among} onSelect={onSelect} />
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
          <div class="muted small">{VIEWS[view]}</div>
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

function Alike({ anomaly, among, onSelect }: Selecting & { anomaly: Result; among: Result[] }) {
  const alike = useMemo(() => mostAlike(anomaly, among, ALIKE), [anomaly, among]);
  return (
    <div class="picks" role="group" aria-labelledby="alike">
      <h3 id="alike">{alike.length > 0 ? 'Most like it' : 'Nothing like it lately'}</h3>
      {alike.map(({ other, likeness }, place) => (
        <button key={place} onClick={() => onSelect(other)}>
          <bdi class="key">{keyText(other.key)}</bdi>
          <span class="muted spacer">{timeOf(other)}</span>
          <span>{percent(likeness)} alike</span>
        </button>
      ))}
    </div>
  );
}
