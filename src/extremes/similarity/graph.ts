// The similarity of two anomalies is the probability that they are of one kind (Chiapino et al. 2019, §5).
// `memberships` has a row for each anomaly and a column for each kind, and its rows sum to at most 1.
import { createTable, indices, rowOf, type Table } from '../table.js';
import { argMax, dot } from '../vectors.js';

export interface Edge {
  /** Less than `target`. */
  source: number;
  target: number;
  /** From 0 to 1. */
  weight: number;
}

export interface Graph {
  /** How many. They are numbered from 0. */
  nodes: number;
  edges: Edge[];
}

/** A graph with one node for each cluster, joined by the mean similarity of their anomalies. */
export interface ClusterGraph extends Graph {
  /** `cohesion` is the mean similarity within the cluster; 1 for a single anomaly. */
  clusters: { label: number; size: number; cohesion: number }[];
}

/** The other anomalies most like the one in `row`, most similar first. Those with nothing in common are left out. */
export function nearestNeighbours(memberships: Table, row: number, count = 10): { row: number; similarity: number }[] {
  if (!Number.isInteger(row) || row < 0 || row >= memberships.rows) {
    throw new RangeError(`There is no row ${row} among ${memberships.rows} anomalies.`);
  }
  const own = rowOf(memberships, row);
  return indices(memberships.rows)
    .map((other) => ({ row: other, similarity: dot(own, rowOf(memberships, other)) }))
    .filter((neighbour) => neighbour.row !== row && neighbour.similarity > 0)
    .sort((a, b) => b.similarity - a.similarity)
    .slice(0, count);
}

/** One node for each anomaly. Edges lighter than `minWeight` are left out. */
export function similarityGraph(memberships: Table, minWeight = 0.05): Graph {
  const rows = indices(memberships.rows).map((i) => rowOf(memberships, i));
  const edges: Edge[] = [];
  for (let source = 0; source < rows.length; source++) {
    for (let target = source + 1; target < rows.length; target++) {
      const weight = dot(rows[source], rows[target]);
      if (weight > 0 && weight >= minWeight) edges.push({ source, target, weight });
    }
  }
  return { nodes: rows.length, edges };
}

/** The column of each anomaly's likeliest kind. */
export function likeliestKinds(memberships: Table): number[] {
  return indices(memberships.rows).map((i) => argMax(rowOf(memberships, i)));
}

/** Merges the anomalies that share a label. Nodes are in ascending order of label. */
export function clusterGraph(memberships: Table, labels: readonly number[], minWeight = 0.001): ClusterGraph {
  if (labels.length !== memberships.rows) {
    throw new RangeError(`There are ${labels.length} labels for ${memberships.rows} anomalies.`);
  }
  const distinct = [...new Set(labels)].sort((a, b) => a - b);
  // The mean of the products of two clusters' rows is the product of their mean rows.
  const means = createTable(distinct.length, memberships.columns);
  const clusters = distinct.map((label, node) => {
    const members = labels.flatMap((other, i) => (other === label ? [rowOf(memberships, i)] : []));
    const size = members.length;
    const mean = rowOf(means, node);
    for (const member of members) member.forEach((value, k) => (mean[k] += value / size));
    const withItself = members.reduce((total, member) => total + dot(member, member), 0);
    const cohesion = size > 1 ? (size * size * dot(mean, mean) - withItself) / (size * (size - 1)) : 1;
    return { label, size, cohesion };
  });
  return { ...similarityGraph(means, minWeight), clusters };
}
