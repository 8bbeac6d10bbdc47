import { sum } from './measures.mjs';

/** The share of items that have the commonest class of their cluster. */
export function purity(clusters, classes) {
  const tallies = new Map();
  clusters.forEach((cluster, i) => {
    const tally = tallies.get(cluster) ?? new Map();
    tallies.set(cluster, tally.set(classes[i], (tally.get(classes[i]) ?? 0) + 1));
  });
  return sum([...tallies.values()].map((tally) => Math.max(...tally.values()))) / clusters.length;
}
