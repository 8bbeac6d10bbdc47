import { useState } from 'preact/hooks';
import type { History, IncidentDetail, Key } from '../../server/schemas/api.js';
import { isOfRuns } from '../../wording/troubles.js';
import { Chart, sensorLines } from '../charts/chart.js';
import { quantities, score } from '../format.js';
import { EvidenceCards } from '../incident/sheet.js';
import { Badge, Card, Choice, Empty } from '../parts/blocks.js';
import { SensorChip } from '../parts/kind.js';
import { keyPath, useLive } from './api.js';
import { timelineOf } from './timeline.js';

const SENSORS = 4;
const MOST_ADDED = 12;
const INCIDENT: [string, string] = ['incident', 'Incident'];
const SPANS: [string, string][] = [
  ['recent', 'Recent'],
  ['long', 'Longer'],
];

interface TraceProps {
  detail: Key;
  /** The one that the page explains. */
  incident?: IncidentDetail;
  /** The features to draw first, and groups of those to fill up with, in order. */
  blamed: string[];
  suspects: string[][];
  /** A time to point at. */
  mark?: string | null;
}

/** A key's score against the threshold, and under it the sensors against their normal bands. */
export function TraceCards({ detail: { key, model }, incident, blamed, suspects, mark }: TraceProps) {
  const [chosenSpan, setSpan] = useState<string>();
  const [added, setAdded] = useState<string[]>([]);
  const all = model.features.map(({ name }) => name);
  const limited = model.features.flatMap(({ name, limits }) => (limits?.length ? [name] : []));
  // Sorted, or the charts would swap places whenever the blame shifts a little.
  const ordered = [blamed, limited, ...suspects].flatMap((group) => group.toSorted());
  const first = [...new Set([...ordered, ...all])].slice(0, Math.max(SENSORS, blamed.length));
  const shown = [...new Set([...first, ...added])];
  const query = { span: chosenSpan === 'long' ? 'long' : 'recent', feature: shown };
  const history = useLive<History>(keyPath(key, '/history', query)).data;
  if (!history) return null;

  const span = chosenSpan ?? (incident && isOffChart(incident, history) ? 'incident' : 'recent');
  const spans = (
    <Choice label="Span" options={incident ? [INCIDENT, ...SPANS] : SPANS} value={span} onChange={setSpan} />
  );
  if (incident && span === 'incident') return <EvidenceCards detail={incident} tools={spans} />;

  const { x, timed, arrange } = timelineOf(history);
  const scores = arrange(history.scores);
  const shaded = scores.map((value) => value !== null && value >= model.threshold);
  const common = { x, timed, shaded, linked: true, mark: timed && mark ? Date.parse(mark) : null };
  const isBlameCurrent = mark !== undefined || !incident?.resolution;
  const add = (name: string) => setAdded([...added, name].slice(-MOST_ADDED));
  return (
    <>
      <Card title="Score" tools={spans}>
        {x.length === 0 ? (
          <Empty title="Nothing to draw yet">Charts fill as events arrive.</Empty>
        ) : (
          <Chart
            {...common}
            description="The score over time, against the threshold"
            caption={<Legend threshold={model.threshold} stride={history.stride} />}
            xLabel={timed ? undefined : 'Events before the latest'}
            lines={[{ label: 'Score', y: scores, colour: '--accent' }]}
            threshold={model.threshold}
            height={170}
          />
        )}
      </Card>
      <Card title="Sensors" tools={<Picker features={all.filter((name) => !shown.includes(name))} onPick={add} />}>
        <div class="tiles">
          {(x.length > 0 ? history.features : []).map(({ name, values, expected }) => {
            const { band, limits } = model.features.find((feature) => feature.name === name) ?? {};
            return (
              <Chart
                {...common}
                key={name}
                description={`${name} over time, against its normal band`}
                caption={<SensorCaption name={name} band={band} blamed={isBlameCurrent && blamed.includes(name)} />}
                lines={sensorLines({ values: arrange(values), expected: arrange(expected) })}
                limits={limits}
                band={band}
                height={130}
              />
            );
          })}
        </div>
      </Card>
    </>
  );
}

/** Whether the recent events miss the start of an open incident, or are none at all, as after a restart. */
function isOffChart(incident: IncidentDetail, { rows }: History): boolean {
  const startsEarlier = isOfRuns(incident) || (incident.evidence.first?.row ?? Infinity) <= (rows[0] ?? 0);
  return rows.length === 0 || (incident.resolution === null && startsEarlier);
}

const Legend = ({ threshold, stride }: { threshold: number; stride: number }) => (
  <span class="muted">
    Anomalous from {score(threshold)}, the dashed line.
    {stride > 1 && ` Each point is the highest of ${stride} events.`}
  </span>
);

type Band = Key['model']['features'][number]['band'];

const SensorCaption = ({ name, band, blamed }: { name: string; band?: Band; blamed: boolean }) => (
  <span class="chips">
    <SensorChip feature={name} />
    {blamed && <Badge tone="bad">Blamed</Badge>}
    <span class="muted">{band && `normal ${quantities([band.low, band.high]).join(' to ')}`}</span>
  </span>
);

function Picker({ features, onPick }: { features: string[]; onPick: (name: string) => void }) {
  if (features.length === 0) return null;
  return (
    <select
      aria-label="Add a sensor"
      value=""
      onChange={({ currentTarget }) => onPick(features[currentTarget.selectedIndex - 1])}
    >
      <option value="">Add a sensor</option>
      {features.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}
