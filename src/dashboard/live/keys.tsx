import type { Incident, StreamSummary } from '../../detector/messages.js';
import type { KeyList, Status } from '../../server/schemas/api.js';
import { isOfRuns } from '../../wording/troubles.js';
import { Sparkline } from '../charts/sparkline.js';
import { count, moment, percent, score } from '../format.js';
import { BASES } from '../incident/cause.js';
import { outcomeOf } from '../incident/wording.js';
import { Badge, Card, Choice, Empty, Meter, Table } from '../parts/blocks.js';
import { useLive, withQuery } from './api.js';
import { ClassFilter } from './class-filter.js';
import { useIncidents } from './incidents.js';
import { type Filters, KeyLink } from './places.js';

const SHOWN = 50;
const MOST_OPEN = 1000;
const OPEN_EVERY_MS = 10_000;
const STATES: [string, string][] = [
  ['', 'All'],
  ['muted', 'Muted'],
  ['frozen', 'Frozen'],
];

interface KeysProps {
  status: Status;
  filters: Filters;
  onChange: (changes: Filters) => void;
}

/** The fleet's keys, worst first. */
export function KeysCard({ status: { threshold, classes }, filters, onChange }: KeysProps) {
  const { search = '', state } = filters;
  const offset = Math.max(0, Math.trunc(Number(filters.offset)) || 0);
  const query = { search: search.trim(), class: filters.class, state, offset, trend: 'true', limit: SHOWN };
  const { data } = useLive<KeyList>(withQuery('v1/keys', query));
  const warnings = warningsAmong(useIncidents({ state: 'open', limit: MOST_OPEN }, OPEN_EVERY_MS).data?.incidents);
  const warningsOf = ({ key }: StreamSummary) => warnings.filter((warning) => warning.key === key);
  const urgency = (summary: StreamSummary) => (summary.incident ? 2 : Math.sign(warningsOf(summary).length));
  // The daemon's order knows nothing of warnings about runs. A search keeps its exact match first.
  const keys = query.search ? data?.keys : data?.keys.toSorted((a, b) => urgency(b) - urgency(a));
  const narrow = (changes: Filters) => onChange({ ...changes, offset: '' });
  const tools = (
    <>
      <Choice label="State" options={STATES} value={state ?? ''} onChange={(state) => narrow({ state })} />
      <ClassFilter classes={classes} value={filters.class} onChange={(name) => narrow({ class: name })} />
      <input
        type="search"
        aria-label="Find a key"
        placeholder="Find a key"
        value={search}
        onInput={({ currentTarget }) => narrow({ search: currentTarget.value })}
      />
    </>
  );
  return (
    <Card title="Keys, worst first" tools={tools}>
      <Table key={offset} columns={['Key', 'State', 'Recent scores', '#Score', '#Anomalies', '#Last event']}>
        {keys?.map((summary) => (
          <Row key={summary.key} summary={summary} threshold={threshold} warnings={warningsOf(summary)} />
        ))}
      </Table>
      {data?.total === 0 && <Empty title="No key matches" />}
      {data && (offset > 0 || data.total > SHOWN) && (
        <Pager offset={offset} total={data.total} onTurn={(next) => onChange({ offset: next > 0 ? `${next}` : '' })} />
      )}
    </Card>
  );
}

const Pager = ({ offset, total, onTurn }: { offset: number; total: number; onTurn: (offset: number) => void }) => (
  <footer class="spread">
    <span class="muted spacer">
      {count(Math.min(offset + 1, total))} to {count(Math.min(offset + SHOWN, total))} of {count(total)}
    </span>
    <button class="quiet" disabled={offset === 0} onClick={() => onTurn(offset - SHOWN)}>
      Previous
    </button>
    <button class="quiet" disabled={offset + SHOWN >= total} onClick={() => onTurn(offset + SHOWN)}>
      Next
    </button>
  </footer>
);

interface RowProps {
  summary: KeyList['keys'][number];
  threshold: number;
  warnings: Incident[];
}

function Row({ summary, threshold, warnings }: RowProps) {
  const { key, status, progress, trend = [], lastScore, anomalies, lastTime } = summary;
  return (
    <tr>
      <td>
        <KeyLink name={key} />
        {summary.class !== undefined && <bdi class="muted small">{summary.class}</bdi>}
      </td>
      <td>
        <KeyState summary={summary} warnings={warnings} />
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

/** The most pressing first. */
export const openIncidentsOf = ({ incident, otherIncidents = [] }: StreamSummary): Incident[] =>
  incident ? [incident, ...otherIncidents] : [];

const until = (end?: string) => end && ` until ${moment(end)}`;

/** The open incidents about runs, which no key's summary has. */
export const warningsAmong = (incidents: Incident[] = []): Incident[] =>
  incidents.filter((incident) => isOfRuns(incident) && incident.resolution === null);

export function KeyState({ summary, warnings }: { summary: StreamSummary; warnings: Incident[] }) {
  const { status, muted, frozen, missing } = summary;
  const open = openIncidentsOf(summary);
  const faults = open.filter(({ type }) => type === 'anomaly');
  return (
    <span class="chips">
      {faults.length > 0 && (
        <Badge tone={outcomeOf(faults[0]).tone}>{faults.length > 1 ? `${faults.length} incidents` : 'Incident'}</Badge>
      )}
      {open.length > faults.length && <Badge tone="warn">Silent</Badge>}
      {warnings.map(({ id, basis }) => (
        <Badge key={id} tone="warn">
          {basis === 'peers' ? BASES.peers : BASES.trend}
        </Badge>
      ))}
      {missing && <Badge tone="warn">{missing.length > 1 ? `${missing.length} sensors` : 'Sensor'} missing</Badge>}
      {status === 'warming' && <Badge tone="info">Warming</Badge>}
      {status === 'scored' && open.length + warnings.length === 0 && !muted && !missing && (
        <Badge tone="good">Normal</Badge>
      )}
      {muted && <Badge tone="plain">Muted{until(summary.mutedUntil)}</Badge>}
      {frozen && <Badge tone="plain">Frozen{until(summary.frozenUntil)}</Badge>}
    </span>
  );
}
