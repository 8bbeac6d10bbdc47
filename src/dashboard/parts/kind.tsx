import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Direction } from '../../detector/messages.js';

export interface Sensor {
  feature: string;
  direction?: Direction;
}

const COLOURS = 10;
const ARROWS = { high: '↑', low: '↓' };
const MOST_SENSORS = 6;
const colours = new Map<string, number>();

/** Operators' names by cluster id. They overrule the name in a message, which may be older. */
export const KindNames = createContext<ReadonlyMap<string, string | null>>(new Map());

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
    .map(({ feature, direction }) => feature + (direction ? ARROWS[direction] : ''))
    .join(' ');

export const SensorChip = ({ feature, direction }: Sensor) => (
  <span class="chip" title={feature}>
    <bdi>{feature}</bdi>
    {direction && (
      <span class={direction} role="img" aria-label={direction}>
        {ARROWS[direction]}
      </span>
    )}
  </span>
);

export const Sensors = ({ sensors, most = Infinity }: { sensors: Sensor[]; most?: number }) => (
  <span class="chips">
    {sensors.slice(0, most).map((sensor, index) => (
      <SensorChip key={index} {...sensor} />
    ))}
    {sensors.length > most && <span class="muted">and {sensors.length - most} more</span>}
  </span>
);

export const Swatch = ({ id }: { id: string }) => <span class="swatch" style={{ background: colourOf(id) }} />;

/** A kind of anomaly, by its name or else by its sensors. */
export function Kind({ id, name }: { id: string; name?: string | null }) {
  const names = useContext(KindNames);
  const shown = names.has(id) ? names.get(id) : name;
  return (
    <span class="kind" title={id}>
      <Swatch id={id} />
      {shown ? <bdi>{shown}</bdi> : <Sensors sensors={sensorsOf(id)} most={MOST_SENSORS} />}
    </span>
  );
}
