import { useState } from 'preact/hooks';
import type { StreamSummary } from '../../detector/messages.js';
import type { KeyList } from '../../server/schemas/api.js';
import { Sparkline } from '../charts/sparkline.js';
import { count, moment, percent, score } from '../format.js';
import { Badge, Card, Empty, Meter, Table } from '../parts/blocks.js';
import { useLive, withQuery } from './api.js';
import { KeyLink } from './places.js';

const SHOWN = 50;

/** The fleet's keys, worst first. */
export function KeysCard({ threshold }: { threshold: number }) {
  const [search, setSearch] = useState('');
  const { data } = useLive<KeyList>(withQuery('v1/keys', { search, trend: 'true', limit: `${SHOWN}` }));
  const finder = (
    <input
      type="search"
      aria-label="Find a key"
      placeholder="Find a key"
      onInput={(event) => setSearch(event.currentTarget.value)}
    />
  );
  return (
    <Card title="Keys, worst first" tools={finder}>
      <Table columns={['Key', 'State', 'Recent scores', '#Score', '#Anomalies', '#Last event']}>
        {data?.keys.map((summary) => (
          <Row key={summary.key} summary={summary} threshold={threshold} />
        ))}
      </Table>
      {data?.total === 0 && <Empty title="No key matches" />}
      {data && data.total > SHOWN && (
        <footer class="muted">
          The worst {SHOWN} of {count(data.total)}. Search to find the others.
        </footer>
      )}
    </Card>
  );
}

function Row({ summary, threshold }: { summary: KeyList['keys'][number]; threshold: number }) {
  const { key, status, progress, trend = [], lastScore, anomalies, lastTime } = summary;
  return (
    <tr>
      <td>
        <KeyLink name={key} />
      </td>
      <td>
        <KeyState summary={summary} />
      </td>
      <td>
        {status === 'warming' ? (
          <Meter share={progress}>{percent(progress)}</Meter>
        ) : (
          <Sparkline values={trend} threshold={threshold} />
        )}
      </td>
      <td class={(lastScore ?? 0) >= threshold ? 'number bad' : 'number'}>{score(lastScore)}</td>
      <td class="number">{count(anomalies)}</td>
      <td class="number muted">{moment(lastTime)}</td>
    </tr>
  );
}

export const KeyState = ({ summary: { incident, status, muted, frozen } }: { summary: StreamSummary }) => (
  <span class="chips">
    {incident?.type === 'anomaly' && <Badge tone="bad">Incident</Badge>}
    {incident?.type === 'silence' && <Badge tone="warn">Silent</Badge>}
    {status === 'warming' && <Badge tone="info">Warming</Badge>}
    {status === 'scored' && !incident && !muted && <Badge tone="good">Normal</Badge>}
    {muted && <Badge tone="plain">Muted</Badge>}
    {frozen && <Badge tone="plain">Frozen</Badge>}
  </span>
);
