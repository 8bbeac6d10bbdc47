import { clusterGraph, type Graph, likeliestKinds, similarityGraph } from '../../extremes/similarity/graph.js';
import { forceLayout } from '../../extremes/similarity/layout.js';
import { type Table, tableFromRows } from '../../extremes/table.js';
import type { Membership } from '../../server/reports/types.js';

export const SIZE = { width: 720, height: 440, margin: 44 };

/** The pull of all of a node's edges together. Were each edge to pull in full, a large kind would shrink to a dot. */
const PULL = 5;

export interface Dot {
  x: number;
  y: number;
  radius: number;
  kind: string;
  /** The anomalies that it stands for. */
  members: number[];
}

export interface Scene {
  dots: Dot[];
  links: { from: Dot; to: Dot; weight: number }[];
}

/** A row for each anomaly, a column for each kind. */
export function membershipTable(anomalies: Membership[]): { table: Table; kinds: string[] } {
  const kinds = [...new Set(anomalies.flatMap((anomaly) => anomaly.kinds.map(({ id }) => id)))];
  const rows = anomalies.map((anomaly) =>
    kinds.map((kind) => anomaly.kinds.find(({ id }) => id === kind)?.probability ?? 0),
  );
  return { table: tableFromRows(rows, kinds.length), kinds };
}

export function sceneByEvent(anomalies: Membership[]): Scene {
  const { table, kinds } = membershipTable(anomalies);
  const radius = anomalies.length > 120 ? 4.5 : 6;
  const dots = likeliestKinds(table).map((column, row) => ({ radius, kind: kinds[column], members: [row] }));
  const graph = similarityGraph(table);
  return place(evenlyPulled(graph), dots, graph);
}

export function sceneByKind(anomalies: Membership[]): Scene {
  const { table, kinds } = membershipTable(anomalies);
  const labels = likeliestKinds(table);
  const graph = clusterGraph(table, labels);
  const largest = Math.max(...graph.clusters.map(({ size }) => size));
  const dots = graph.clusters.map(({ label, size }) => ({
    radius: 5 + 21 * Math.sqrt(size / largest),
    kind: kinds[label],
    members: labels.flatMap((other, row) => (other === label ? [row] : [])),
  }));
  return place(graph, dots, graph);
}

function evenlyPulled({ nodes, edges }: Graph): Graph {
  const degrees = new Float64Array(nodes).fill(PULL);
  for (const { source, target, weight } of edges) {
    degrees[source] += weight;
    degrees[target] += weight;
  }
  const scaled = edges.map((edge) => ({
    ...edge,
    weight: (PULL * edge.weight) / Math.sqrt(degrees[edge.source] * degrees[edge.target]),
  }));
  return { nodes, edges: scaled };
}

function place(forces: Graph, nodes: Omit<Dot, 'x' | 'y'>[], { edges }: Graph): Scene {
  const { width, height, margin } = SIZE;
  const dots = forceLayout(forces).map(({ x, y }, index) => ({
    ...nodes[index],
    x: margin + x * (width - 2 * margin),
    y: margin + y * (height - 2 * margin),
  }));
  return { dots, links: edges.map(({ source, target, weight }) => ({ from: dots[source], to: dots[target], weight })) };
}
