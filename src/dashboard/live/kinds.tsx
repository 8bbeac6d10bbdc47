import { useMemo, useState } from 'preact/hooks';
import type { ClusterSummary, Result } from '../../detector/messages.js';
import type { ClusterList, Status } from '../../server/schemas/api.js';
import { count, moment } from '../format.js';
import { GraphCard } from '../graph/graph.js';
import { membershipOf } from '../graph/scene.js';
import { Badge, Card, Empty, Meter, Table } from '../parts/blocks.js';
import { Title } from '../parts/frame.js';
import { colourOf, KnownKinds, Sensors, Swatch } from '../parts/kind.js';
import { ExplanationCard, useAnomalies } from './anomalies.js';
import { useLive, withQuery } from './api.js';
import { AuditCard, useAudit } from './audit.js';
import { ClassFilter } from './class-filter.js';
import { HandlingCell } from './handling.js';
import { MergeButton, MergedKinds } from './merging.js';
import { NameEditor } from './naming.js';
import { useFilters } from './places.js';

const EVERY_MS = 4000;

export function KindsPage({ status }: { status: Status }) {
  const [filters, change] = useFilters();
  return (
    <>
      <div class="heading">
        <Title text="Kinds of anomaly" />
        <span class="muted spacer">Groups of sensors that go wrong together</span>
        <ClassFilter classes={status.classes} value={filters.class} onChange={(name) => change({ class: name })} />
      </div>
      {/* The graph holds still, so another class needs a new one. */}
      <Kinds key={filters.class} ofClass={filters.class} writable={status.access === 'write'} />
    </>
  );
}

function Kinds({ ofClass, writable }: { ofClass?: string; writable: boolean }) {
  const clusters = useLive<ClusterList>(withQuery('v1/clusters', { class: ofClass, limit: 200 }), EVERY_MS).data
    ?.clusters;
  const anomalies = useAnomalies({ class: ofClass }, EVERY_MS);
  const changes = useAudit().filter(({ cluster }) => cluster !== undefined);
  // The most frequent kinds get the first, most distinct colours.
  for (const { id } of clusters ?? []) colourOf(id);
  return (
    <KnownKinds.Provider value={clusters ?? []}>
      {clusters && anomalies.length > 0 && <Explorer latest={anomalies} />}
      {clusters && <Catalogue clusters={clusters} writable={writable} />}
      <AuditCard entries={changes} />
    </KnownKinds.Provider>
  );
}

/** The graph is redrawn only on request, so that its dots do not move from under the pointer. */
function Explorer({ latest }: { latest: Result[] }) {
  const [drawn, draw] = useState(latest);
  const [chosen, choose] = useState(latest[0]);
  const memberships = useMemo(() => drawn.map(membershipOf), [drawn]);
  const fresh = latest.filter(({ id }) => !drawn.some((anomaly) => anomaly.id === id)).length;
  return (
    <div class="columns">
      <GraphCard
        anomalies={memberships}
        selected={drawn.findIndex(({ id }) => id === chosen.id)}
        onSelect={(index) => choose(drawn[index])}
        tools={
          <button class="quiet" disabled={fresh === 0} onClick={() => draw(latest)}>
            {fresh > 0 ? `Draw ${fresh} new` : 'Up to date'}
          </button>
        }
      />
      <ExplanationCard anomaly={chosen} />
    </div>
  );
}

function Catalogue({ clusters, writable }: { clusters: ClusterSummary[]; writable: boolean }) {
  if (clusters.length === 0) {
    return (
      <Card title="Catalogue">
        <Empty title="No kinds yet">They appear with the first anomalies.</Empty>
      </Card>
    );
  }
  return (
    <Card title="Catalogue">
      <Table columns={['Sensors', 'Name', 'Handling', 'State', 'Anomalies', '#Last seen', '']}>
        {clusters.map((cluster) => (
          <tr key={cluster.id}>
            <td>
              <span class="kind">
                <Swatch id={cluster.id} />
                <Sensors sensors={cluster.features} />
              </span>
              <MergedKinds cluster={cluster} writable={writable} />
            </td>
            <td>{writable ? <NameEditor cluster={cluster} /> : <bdi>{cluster.name}</bdi>}</td>
            <td>
              <HandlingCell cluster={cluster} writable={writable} />
            </td>
            <td>{cluster.known ? <Badge tone="plain">Known</Badge> : <Badge tone="warn">New</Badge>}</td>
            <td>
              <Meter share={cluster.count / Math.max(1, clusters[0].count)}>{count(cluster.count)}</Meter>
            </td>
            <td class="number muted">{moment(cluster.lastSeen)}</td>
            <td>
              {writable && <MergeButton cluster={cluster} others={clusters.filter((other) => other !== cluster)} />}
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
