import { useMemo, useState } from 'preact/hooks';
import type { Result } from '../../detector/messages.js';
import type { Key, Status } from '../../server/schemas/api.js';
import { moment, percent, plural } from '../format.js';
import { Banner, Card, Empty, Meter } from '../parts/blocks.js';
import { Title } from '../parts/frame.js';
import { KindNames } from '../parts/kind.js';
import { AnomalyRows, ExplanationCard, useAnomalies } from './anomalies.js';
import { keyPath, useLive } from './api.js';
import { Controls } from './controls.js';
import { Cause, factsOf, IncidentsCard } from './incidents.js';
import { KeyState } from './keys.js';
import { keyText } from './places.js';
import { TraceCards } from './traces.js';

const LEAST_BLAME = 0.1;

export function KeyPage({ name, status }: { name: string; status: Status }) {
  const { data: detail, error } = useLive<Key>(keyPath(name));
  const missing = error?.code === 'unknown-key';
  return (
    <>
      <div class="heading">
        <Title text={keyText(name)} />
        {detail && !missing && <Summary detail={detail} writable={status.access === 'write'} />}
      </div>
      {error?.code === 'unavailable' && <Banner tone="warn" title={error.message} />}
      {missing ? (
        <div class="card">
          <Empty title="There is no such key">It has sent no events, or its state was deleted.</Empty>
        </div>
      ) : (
        detail && <Findings detail={detail} />
      )}
    </>
  );
}

const Summary = ({ detail, writable }: { detail: Key; writable: boolean }) => (
  <>
    <KeyState summary={detail} />
    <span class="muted spacer">
      {plural(detail.events, 'event')} · {plural(detail.anomalies, 'anomaly', 'anomalies')}
      {detail.lastTime && ` · last at ${moment(detail.lastTime)}`}
    </span>
    {writable && <Controls summary={detail} />}
  </>
);

const culprits = (finding?: Pick<Result, 'contributors'>) =>
  finding?.contributors.filter(({ share }, rank) => rank === 0 || share >= LEAST_BLAME).map(({ feature }) => feature) ??
  [];

function Findings({ detail }: { detail: Key }) {
  const { key, incident, model } = detail;
  const anomalies = useAnomalies({ key });
  const [chosen, choose] = useState<Result>();
  const names = useMemo(() => new Map(model.clusters.map(({ id, name }) => [id, name])), [model]);
  const pointedAt = chosen?.key === key ? chosen : undefined;
  const blamed = culprits(pointedAt ?? (incident?.cluster ? incident : anomalies.at(0)));
  return (
    <KindNames.Provider value={names}>
      {incident && (
        <Banner tone="bad" title="Open incident">
          <Cause {...incident} /> <span class="muted">{factsOf(incident)}</span>
        </Banner>
      )}
      {detail.status === 'warming' && (
        <Banner tone="info" title="Warming up">
          <Meter share={detail.progress}>{percent(detail.progress)}</Meter> Scores begin once it knows what is normal.
        </Banner>
      )}
      <div class="columns">
        <div class="stack">
          <TraceCards detail={detail} blamed={blamed} suspects={anomalies.flatMap(culprits)} mark={pointedAt?.time} />
          <Card title="Recent anomalies">
            {anomalies.length === 0 && <Empty title="No anomalies" />}
            <AnomalyRows anomalies={anomalies} selected={chosen} onSelect={choose} />
          </Card>
        </div>
        <div class="stack">
          <ExplanationCard anomaly={chosen ?? anomalies.at(0)} onSelect={choose} />
          <IncidentsCard of={key} />
        </div>
      </div>
    </KindNames.Provider>
  );
}
