import type { ClusterSummary } from '../messages.js';

/** One entry for each id, the commonest first. */
export function mergeClusters(clusters: Iterable<ClusterSummary>): ClusterSummary[] {
  const merged = new Map<string, ClusterSummary>();
  for (const cluster of clusters) {
    const total = merged.get(cluster.id) ?? { ...cluster, count: 0 };
    total.name ??= cluster.name;
    total.known ||= cluster.known;
    total.count += cluster.count;
    // ISO 8601 sorts as text.
    if ((cluster.lastSeen ?? '') > (total.lastSeen ?? '')) total.lastSeen = cluster.lastSeen;
    merged.set(cluster.id, total);
  }
  return [...merged.values()].sort((a, b) => b.count - a.count);
}
