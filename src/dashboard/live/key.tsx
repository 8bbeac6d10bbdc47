import { useState } from 'preact/hooks';
import type { Contributor, Incident, Result } from '../../detector/messages.js';
import type { IncidentList, Key, Status } from '../../server/schemas/api.js';
import { moment, percent, plural } from '../format.js';
import { Cause } from '../incident/cause.js';
import { factsOf, outcomeOf } from '../incident/wording.js';
import { Banner, Card, Empty, Meter } from '../parts/blocks.js';
import { Title } from '../parts/frame.js';
import { Advice, KnownKinds, Sensors } from '../parts/kind.js';
import { RunsCard } from '../runs/run-table.js';
import { AnomalyRows, ExplanationCard, IncidentExplanation, useAnomalies } from './anomalies.js';
import { keyPath, useLive } from './api.js';
import { AuditCard, DismissedCard, useAudit } from './audit.js';
import { Controls } from './controls.js';
import { useIncident } from './incident.js';
import { IncidentsCard, useIncidents } from './incidents.js';
import { KeyState, openIncidentsOf, warningsAmong } from './keys.js';
import { incidentHref, keyText } from './places.js';
import { useRuns } from './runs.js';
import { TraceCards } from './traces.js';

const LEAST_BLAME = 0.1;
const RUNS = 30;

export function KeyPage({ name, status }: { name: string; status: Status }) {
  const { data, error } = useLive<Key>(keyPath(name));
  const incidents = useIncidents({ key: name }).data?.incidents;
  const isUnknown = error?.code === 'unknown-key';
  const detail = isUnknown ? undefined : data;
  const warnings = warningsAmong(incidents);
  return (
    <KnownKinds.Provider value={detail?.model.clusters ?? []}>
      <div class="heading">
        <Title text={keyText(name)} />
        {detail && <Summary detail={detail} warnings={warnings} />}
        {detail && status.access === 'write' && <Controls detail={detail} incidents={incidents ?? []} />}
      </div>
      {error?.code === 'unavailable' && <Banner tone="warn" title={error.message} />}
      {isUnknown && (
        <div class="card">
          <Empty title="There is no such key">It has sent no events, or its state was deleted.</Empty>
        </div>
      )}
      {isUnknown && Boolean(incidents?.length) && <IncidentsCard incidents={incidents} filters={{ key: name }} />}
      {detail && <Notices detail={detail} warnings={warnings} />}
      {detail && incidents && <Diagnosis detail={detail} incidents={incidents} />}
    </KnownKinds.Provider>
  );
}

interface Standing {
  detail: Key;
  warnings: Incident[];
}

const Summary = ({ detail, warnings }: Standing) => (
  <>
    <KeyState summary={detail} warnings={warnings} />
    <span class="muted spacer">
      {detail.class !== undefined && <bdi>{detail.class} · </bdi>}
      {plural(detail.events, 'event')} · {plural(detail.anomalies, 'anomaly', 'anomalies')}
      {detail.lastTime && ` · last at ${moment(detail.lastTime)}`}
    </span>
  </>
);

const Notices = ({ detail, warnings }: Standing) => (
  <>
    {[...openIncidentsOf(detail), ...warnings].map((incident) => (
      <OpenIncident key={incident.id} incident={incident} />
    ))}
    {detail.missing && (
      <Banner tone="warn" title="Not reporting">
        <Sensors sensors={detail.missing.map((feature) => ({ feature }))} /> The other sensors are still watched.
      </Banner>
    )}
    {detail.unwatched !== undefined && (
      <Banner tone="warn" title={`${plural(detail.unwatched, 'feature')} not watched`}>
        The model has no room for more.
      </Banner>
    )}
    {detail.status === 'warming' && (
      <Banner tone="info" title="Warming up">
        <Meter share={detail.progress}>{percent(detail.progress)}</Meter> Scores begin once it knows what is normal.
      </Banner>
    )}
  </>
);

const OpenIncident = ({ incident }: { incident: Incident }) => (
  <Banner tone={outcomeOf(incident).tone} title="Open incident">
    <Cause incident={incident} /> <span class="muted">{factsOf(incident)}</span>
    <a class="link" href={incidentHref(incident.id)}>
      Evidence
    </a>
    <Advice cluster={incident.cluster} />
  </Banner>
);

const culprits = (contributors: Contributor[] = []) =>
  contributors.filter(({ share }, rank) => rank === 0 || share >= LEAST_BLAME).map(({ feature }) => feature);

/** It explains the key's incident, open or latest, and a single anomaly only when there is none or one is chosen. */
function Diagnosis({ detail, incidents }: { detail: Key; incidents: IncidentList['incidents'] }) {
  const { key, model } = detail;
  const anomalies = useAnomalies({ key });
  const [chosen, choose] = useState<Result>();
  const subject = [...openIncidentsOf(detail), ...incidents].find(({ type }) => type === 'anomaly');
  const { data, error } = useIncident(subject?.id);
  // The evidence is asked for less often than the figures, which must agree all over the page.
  const incident = data && data.id === subject?.id ? { ...data, ...subject } : data;
  const ofKinds = useAudit().filter(({ cluster }) => model.clusters.some(({ id }) => id === cluster));
  const runs = useRuns({ key, limit: RUNS }) ?? [];
  const commands = useAudit({ key });
  const isLoading = subject && !incident && !error;
  const anomaly = chosen ?? (incident || isLoading ? undefined : anomalies.at(0));
  const back = incident && (
    <button class="quiet" onClick={() => choose(undefined)}>
      Back to the incident
    </button>
  );
  return (
    <div class="columns">
      <div class="stack">
        <TraceCards
          {...{ detail, incident }}
          blamed={culprits(anomaly?.contributors ?? incident?.evidence.blamed)}
          suspects={[
            subject?.contributors.map(({ feature }) => feature) ?? [],
            anomalies.flatMap(({ contributors }) => culprits(contributors)),
          ]}
          mark={chosen?.time}
        />
        {runs.length > 0 && <RunsCard title="Latest runs" runs={runs} keys="none" />}
        {anomalies.length > 0 && (
          <Card title="Recent anomalies">
            <AnomalyRows anomalies={anomalies} selected={chosen} onSelect={choose} />
          </Card>
        )}
      </div>
      <div class="stack">
        {incident && !chosen ? (
          <IncidentExplanation detail={incident} />
        ) : (
          !isLoading && <ExplanationCard anomaly={anomaly} tools={back} />
        )}
        <IncidentsCard incidents={incidents} filters={{ key }} />
        <DismissedCard dismissed={detail.dismissed} />
        <AuditCard entries={[...commands, ...ofKinds]} />
      </div>
    </div>
  );
}
