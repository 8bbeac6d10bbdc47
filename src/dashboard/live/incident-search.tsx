import { useState } from 'preact/hooks';
import type { Status } from '../../server/schemas/api.js';
import { count, plural } from '../format.js';
import { Banner, Card, Empty } from '../parts/blocks.js';
import { Title } from '../parts/frame.js';
import { ClassFilter } from './class-filter.js';
import { IncidentRows, useIncidents } from './incidents.js';
import { useFilters } from './places.js';

const HOUR = 3_600_000;
const LATELY = { 'Last 12 hours': 12 * HOUR, 'Last 7 days': 7 * 24 * HOUR };
const LIMIT = { step: 100, most: 1000 };
const EVERY_MS = 5000;

/** The incidents that were open at any moment of a period. */
export function IncidentSearchPage({ status }: { status: Status }) {
  const [filters, change] = useFilters();
  const [limit, setLimit] = useState(LIMIT.step);
  const { from, to, key } = filters;
  const { data, error } = useIncidents({ from, to, key, class: filters.class, limit }, EVERY_MS);
  const isCut = data?.incidents.length === limit;
  return (
    <>
      <Title text="Incidents" />
      <div class="filters">
        <TimeField label="From (UTC)" value={from} onChange={(from) => change({ from })} />
        <TimeField label="To (UTC)" value={to} onChange={(to) => change({ to })} />
        <ClassFilter classes={status.classes} value={filters.class} onChange={(name) => change({ class: name })} />
        {Object.entries(LATELY).map(([label, span]) => (
          <button key={label} onClick={() => change({ from: new Date(Date.now() - span).toISOString(), to: '' })}>
            {label}
          </button>
        ))}
        {Object.keys(filters).length > 0 && (
          <a class="link" href="#/incidents">
            Show all
          </a>
        )}
      </div>
      {error?.code === 'bad-request' ? (
        <Banner tone="warn" title={error.message} />
      ) : (
        data && (
          <Card
            title={`${isCut ? 'The latest ' : ''}${plural(data.incidents.length, 'incident')}`}
            tools={key !== undefined && <bdi class="key">{key}</bdi>}
          >
            {data.incidents.length === 0 && <Empty title="No incident matches" />}
            <IncidentRows incidents={data.incidents} withKeys />
            {isCut && (
              <footer class="muted">
                {limit < LIMIT.most ? (
                  <button onClick={() => setLimit(limit + LIMIT.step)}>Show {count(LIMIT.step)} more</button>
                ) : (
                  'Choose an earlier end to see the others.'
                )}
              </footer>
            )}
          </Card>
        )
      )}
    </>
  );
}

function TimeField({ label, value, onChange }: { label: string; value?: string; onChange: (iso: string) => void }) {
  const time = Date.parse(value ?? '');
  return (
    <label>
      {label}
      <input
        type="datetime-local"
        max="9999-12-31T23:59"
        value={Number.isNaN(time) ? '' : new Date(time).toISOString().slice(0, 16)}
        onChange={({ currentTarget }) => onChange(currentTarget.value && `${currentTarget.value}:00Z`)}
      />
    </label>
  );
}
