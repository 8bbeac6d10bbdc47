import { z } from 'zod';
import type { Cluster, ClusterSummary, Handling } from './detector/messages.js';

export const handlingSchema = z
  .object({
    action: z.enum(['page', 'ticket', 'ignore']).describe('Whether its incidents are critical, a warning or not sent.'),
    note: z.string().trim().min(1).max(1000).optional().describe('For whoever is told of an incident.'),
    runbook: z
      .url({ protocol: /^https?$/ })
      .max(1000)
      .optional(),
  })
  .meta({ id: 'Handling', description: 'What operators want done about a kind, on every key.' });

/** A handling as an operator gives it. */
export const givenHandlingSchema = z.strictObject({
  ...handlingSchema.shape,
  action: handlingSchema.shape.action.default('page'),
});

interface Stored {
  clusterNames: [string, string][];
  handlings?: [string, Handling][];
}

/** What operators have said about kinds: names and handlings. An id means the same on every key, and so do they. */
export class KindLabels {
  /** Changes with any of them. */
  version = 0;
  private names = new Map<string, string>();
  private handlings = new Map<string, Handling>();

  constructor(stored: Stored) {
    this.adopt(stored);
  }

  adopt({ clusterNames, handlings }: Stored): void {
    [this.names, this.handlings] = [new Map(clusterNames), new Map(handlings)];
  }

  name(id: string, name: string | null): void {
    this.set(this.names, id, name);
  }

  handle(id: string, handling: Handling | null): void {
    this.set(this.handlings, id, handling);
  }

  /** A copy when there is something to add, because the detector may still hold the original. */
  apply<T extends { cluster: Cluster | null }>(message: T): T {
    const labels = message.cluster && this.of(message.cluster.id);
    return labels ? { ...message, cluster: { ...message.cluster, ...labels } } : message;
  }

  applyToSummary(cluster: ClusterSummary): ClusterSummary {
    return { ...cluster, ...this.of(cluster.id) };
  }

  snapshot(): Stored {
    return { clusterNames: [...this.names], handlings: [...this.handlings] };
  }

  private of(id: string): Pick<Cluster, 'name' | 'handling'> | null {
    const [name, handling] = [this.names.get(id), this.handlings.get(id)];
    if (name === undefined && !handling) return null;
    return { ...(name !== undefined && { name }), ...(handling && { handling }) };
  }

  private set<T>(labels: Map<string, T>, id: string, label: T | null): void {
    if (label === null) labels.delete(id);
    else labels.set(id, label);
    this.version++;
  }
}
