import type { ComponentChildren } from 'preact';
import { useContext, useMemo, useState } from 'preact/hooks';
import type { Membership } from '../../server/reports/types.js';
import { plural } from '../format.js';
import { Card, Choice, Empty } from '../parts/blocks.js';
import { colourOf, KindNames, kindText } from '../parts/kind.js';
import { type Dot, type Scene, sceneByEvent, sceneByKind, SIZE } from './scene.js';

const STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const SHADES = [0, 1, 2, 3];
const MOST_LABELS = 12;
const LONGEST_LABEL = 40;
const HALF_LETTER = 3.3;

interface GraphProps {
  anomalies: Membership[];
  /** An index into `anomalies`, or -1. */
  selected: number;
  onSelect: (index: number) => void;
  tools?: ComponentChildren;
}

/** The similarity graph of Chiapino et al. (2019): anomalies attract by the chance that they are of one kind. */
export function GraphCard(props: GraphProps) {
  const [merged, setMerged] = useState(false);
  const options: [boolean, string][] = [
    [false, 'By event'],
    [true, 'By kind'],
  ];
  const tools = [props.tools, <Choice label="Graph" options={options} value={merged} onChange={setMerged} />];
  return (
    <Card title="Similarity graph" tools={tools}>
      {props.anomalies.length > 0 ? <Drawing {...props} merged={merged} /> : <Empty title="No anomalies to draw" />}
    </Card>
  );
}

function Drawing({ anomalies, selected, onSelect, merged }: GraphProps & { merged: boolean }) {
  const scene = useMemo(() => (merged ? sceneByKind : sceneByEvent)(anomalies), [anomalies, merged]);
  const links = useMemo(() => <Links {...scene} merged={merged} />, [scene]);
  const { dots } = scene;
  const current = dots.findIndex(({ members }) => members.includes(selected));
  const step = (event: KeyboardEvent) => {
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    onSelect(dots[(current + STEPS[event.key] + dots.length) % dots.length].members[0]);
  };
  const describe = ({ members, kind }: Dot) =>
    `${merged ? plural(members.length, 'anomaly', 'anomalies') : anomalies[members[0]].label}: ${kindText(kind)}`;
  return (
    <figure class="graph">
      <div
        role="listbox"
        aria-label="Anomalies"
        aria-activedescendant={current < 0 ? undefined : `dot-${current}`}
        tabIndex={0}
        onKeyDown={step}
      >
        <svg viewBox={`0 0 ${SIZE.width} ${SIZE.height}`} role="presentation">
          {links}
          {dots.map((dot, index) => (
            <circle
              key={index}
              id={`dot-${index}`}
              role="option"
              aria-selected={index === current}
              cx={dot.x}
              cy={dot.y}
              r={dot.radius + (index === current ? 2 : 0)}
              style={{ fill: colourOf(dot.kind) }}
              onClick={() => onSelect(dot.members[0])}
            >
              <title>{describe(dot)}</title>
            </circle>
          ))}
          <Labels dots={dots} fewestDots={merged || dots.length < 30 ? 1 : 3} />
        </svg>
      </div>
      <figcaption class="muted">
        A dot is {merged ? 'a kind, sized by its anomalies' : 'an anomaly'}. Lines join those that may have one cause.
        Click a dot, or use the arrow keys.
      </figcaption>
    </figure>
  );
}

/** There are thousands, so all of about one weight make one path. */
function Links({ links, merged }: Scene & { merged: boolean }) {
  const pathOf = (shade: number) =>
    links
      .filter(({ weight }) => Math.min(Math.floor(Math.sqrt(weight) * SHADES.length), SHADES.length - 1) === shade)
      .map(({ from, to }) => `M${from.x.toFixed(0)} ${from.y.toFixed(0)}L${to.x.toFixed(0)} ${to.y.toFixed(0)}`)
      .join('');
  return SHADES.map((shade) => (
    <path
      key={shade}
      d={pathOf(shade)}
      stroke-width={(shade + 1) * (merged ? 1.5 : 0.1)}
      opacity={merged ? 0.35 : 0.25}
    />
  ));
}

/** Names the largest kinds above their dots, leaving out a label that would cover another. */
function Labels({ dots, fewestDots }: { dots: Dot[]; fewestDots: number }) {
  const names = useContext(KindNames);
  const groups = [...new Set(dots.map(({ kind }) => kind))]
    .map((kind) => dots.filter((dot) => dot.kind === kind))
    .filter(({ length }) => length >= fewestDots);
  const sizeOf = (group: Dot[]) => group.flatMap(({ members }) => members).length;
  const labels: { text: string; x: number; y: number }[] = [];
  for (const group of groups.sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MOST_LABELS)) {
    const whole = names.get(group[0].kind) ?? kindText(group[0].kind);
    const text = whole.length > LONGEST_LABEL ? `${whole.slice(0, LONGEST_LABEL - 1)}…` : whole;
    const middle = group.map((dot) => dot.x).sort((a, b) => a - b)[group.length >> 1];
    const half = HALF_LETTER * text.length;
    const x = Math.max(half, Math.min(middle, SIZE.width - half));
    const y = Math.min(...group.map((dot) => dot.y - dot.radius)) - 6;
    const covers = labels.some(
      (other) => Math.abs(other.y - y) < 14 && Math.abs(other.x - x) < HALF_LETTER * other.text.length + half,
    );
    if (!covers) labels.push({ text, x, y });
  }
  return labels.map(({ text, x, y }, index) => (
    <text key={index} x={x} y={y} aria-hidden="true">
      {text}
    </text>
  ));
}
