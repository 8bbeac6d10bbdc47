import { describe, expect, it } from 'vitest';
import {
  clusterGraph,
  likeliestKinds,
  nearestNeighbours,
  similarityGraph,
} from '../../../src/extremes/similarity/graph.js';
import { forceLayout } from '../../../src/extremes/similarity/layout.js';
import { spectralClusters } from '../../../src/extremes/similarity/spectral.js';
import { createTable, tableFromRows } from '../../../src/extremes/table.js';

const small = tableFromRows([
  [1, 0, 0],
  [0.8, 0.2, 0],
  [0.4, 0.6, 0],
  [0, 0, 1],
]);

/** Three groups of ten anomalies. Each group hesitates between two kinds of its own, and a little with the next. */
const groupOf = (i) => Math.floor(i / 10);
const grouped = tableFromRows(
  Array.from({ length: 30 }, (_, i) => {
    const row = Array(6).fill(0);
    const first = 0.2 + 0.06 * (i % 10);
    [first, 0.98 - first, 0.02].forEach((share, step) => (row[(2 * groupOf(i) + step) % 6] = share));
    return row;
  }),
);

describe('the similarity graph', () => {
  it('ranks the neighbours of an anomaly by the probability of sharing its kind', () => {
    expect(nearestNeighbours(small, 0)).toEqual([
      { row: 1, similarity: 0.8 },
      { row: 2, similarity: 0.4 },
    ]);
    expect(nearestNeighbours(small, 0, 1)).toHaveLength(1);
    expect(() => nearestNeighbours(small, 4)).toThrow('no row 4');
  });

  it('leaves out light edges', () => {
    expect(similarityGraph(small, 0.5)).toEqual({ nodes: 4, edges: [{ source: 0, target: 1, weight: 0.8 }] });
  });

  it('merges clusters, with the mean similarity within and between them', () => {
    const { clusters, edges } = clusterGraph(small, likeliestKinds(small));
    expect(clusters.map(({ size }) => size)).toEqual([2, 1, 1]);
    expect(clusters[0].cohesion).toBeCloseTo(0.8);
    expect(edges).toEqual([{ source: 0, target: 1, weight: expect.closeTo((0.4 + 0.44) / 2) }]);
  });
});

describe('spectral clustering', () => {
  it('joins the kinds that share their anomalies', () => {
    const labels = spectralClusters(grouped, 3);
    expect(new Set(labels).size).toBe(3);
    expect(labels).toEqual(labels.map((_, i) => labels[10 * groupOf(i)]));
  });

  it('makes no more clusters than there are distinct anomalies', () => {
    expect(
      spectralClusters(
        tableFromRows([
          [1, 0],
          [1, 0],
        ]),
        5,
      ),
    ).toEqual([0, 0]);
    expect(spectralClusters(createTable(0, 3), 2)).toEqual([]);
  });
});

describe('the force layout', () => {
  it('puts each anomaly nearer to all of its group than to any other, inside the unit square', () => {
    const places = forceLayout(similarityGraph(grouped));
    places.forEach(({ x, y }, i) => {
      const distances = (same) =>
        places.filter((_, j) => (groupOf(i) === groupOf(j)) === same).map((p) => Math.hypot(p.x - x, p.y - y));
      expect(Math.max(...distances(true))).toBeLessThan(Math.min(...distances(false)));
      expect(Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5))).toBeLessThanOrEqual(0.5);
    });
    expect(forceLayout(similarityGraph(grouped))).toEqual(places);
  });

  it('centres a single node, and accepts none', () => {
    expect(forceLayout({ nodes: 1, edges: [] })).toEqual([{ x: 0.5, y: 0.5 }]);
    expect(forceLayout({ nodes: 0, edges: [] })).toEqual([]);
  });
});
