import type { Cluster, ClusterSummary } from '../../detector/messages.js';

/** The names that operators have given to clusters. An id means the same on every key, and so does its name. */
export class ClusterNames {
  private readonly names: Map<string, string>;

  constructor(stored: readonly [string, string][]) {
    this.names = new Map(stored);
  }

  set(id: string, name: string | null): void {
    if (name === null) this.names.delete(id);
    else this.names.set(id, name);
  }

  /** A copy when there is a name to add, because the detector may still hold the original. */
  apply<T extends { cluster: Cluster | null }>(message: T): T {
    const name = message.cluster ? this.names.get(message.cluster.id) : undefined;
    return name === undefined ? message : { ...message, cluster: { ...message.cluster, name } };
  }

  applyToSummary(cluster: ClusterSummary): ClusterSummary {
    return { ...cluster, name: this.names.get(cluster.id) ?? cluster.name };
  }

  snapshot(): [string, string][] {
    return [...this.names];
  }
}
