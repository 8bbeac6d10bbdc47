import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Direction, Handling, ViewName } from '../../detector/messages.js';
import { isSensorHealth, wordFor } from '../../wording/troubles.js';

export interface Sensor {
  feature: string;
  direction?: Direction;
  view?: ViewName;
}

const COLOURS = 10;
const MOST_SENSORS = 6;
const colours = new Map<string, number>();

interface Labelled {
  id: string;
  name?: string | null;
  handling?: Handling;
}

/** The kinds as they stand now. They overrule the name and handling in a message, which may be older. */
export const KnownKinds = createContext<readonly Labelled[]>([]);

const useLabels = (kind: Labelled): Labelled => useContext(KnownKinds).find(({ id }) => id === kind.id) ?? kind;

/** Given out in order of appearance, so a kind keeps its colour from page to page. */
export function colourOf(id: string): string {
  if (!colours.has(id)) colours.set(id, colours.size % COLOURS);
  return `var(--kind-${colours.get(id)})`;
}

/** From `flow:low`, or a bare `flow`. */
export function parseSensor(text: string): Sensor {
  const [, feature = text, direction] = /^(.*):(high|low)$/s.exec(text) ?? [];
  return { feature, direction: direction as Direction | undefined };
}

/** From a cluster id, in which a backslash protects a feature's own `+`. */
const sensorsOf = (id: string): Sensor[] =>
  (id.match(/(?:\\.|[^+])+/gs) ?? []).map((part) => parseSensor(part.replace(/\\(.)/gs, '$1')));

export const kindText = (id: string): string =>
  sensorsOf(id)
    .map(({ feature, direction }) => (direction ? `${feature} ${direction}` : feature))
    .join(', ');

export const SensorChip = (sensor: Sensor) => (
  <span class="chip">
    <bdi>{sensor.feature}</bdi>
    <Mark {...sensor} />
  </span>
);

function Mark({ direction, view = 'level' }: Sensor) {
  if (!direction) return null;
  return <span class={isSensorHealth(view) ? 'health' : direction}> {wordFor({ view, direction })}</span>;
}

export const Sensors = ({ sensors, most = Infinity }: { sensors: Sensor[]; most?: number }) => (
  <span class="chips">
    {sensors.slice(0, most).map((sensor, index) => (
      <SensorChip key={index} {...sensor} />
    ))}
    {sensors.length > most && <span class="muted">and {sensors.length - most} more</span>}
  </span>
);

export const Swatch = ({ id }: { id: string }) => <span class="swatch" style={{ background: colourOf(id) }} />;

interface KindProps extends Labelled {
  /** Those of the anomaly or incident in hand. An id has only directions, which say nothing of a stuck or a noisy sensor. */
  blamed?: Sensor[];
  most?: number;
}

/** A kind of anomaly, by its name or else by its sensors. */
export function Kind({ id, name, blamed = [], most = MOST_SENSORS }: KindProps) {
  const shown = useLabels({ id, name }).name;
  const sensors = sensorsOf(id).map((sensor) => ({
    ...sensor,
    view: blamed.find(({ feature }) => feature === sensor.feature)?.view,
  }));
  return (
    <span class="kind" title={id}>
      <Swatch id={id} />
      {shown ? <bdi>{shown}</bdi> : <Sensors sensors={sensors} most={most} />}
    </span>
  );
}

/** A kind's note and runbook. */
export function Advice({ cluster }: { cluster: Labelled | null }) {
  const { note, runbook } = useLabels(cluster ?? { id: '' }).handling ?? {};
  if (!note && !runbook) return null;
  return (
    <div class="advice">
      <bdi>{note}</bdi>{' '}
      {runbook && (
        <a class="link" href={runbook} target="_blank" rel="noreferrer">
          Runbook
        </a>
      )}
    </div>
  );
}
