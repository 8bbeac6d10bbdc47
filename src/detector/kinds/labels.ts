import { z } from 'zod';
import type { Cluster, ClusterSummary, Direction, Handling } from '../messages.js';
import { quote, UsageError } from '../../base/errors.js';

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

export const mergesSchema = z.array(z.tuple([z.string(), z.string()]));

interface Stored {
  clusterNames: [string, string][];
  handlings?: [string, Handling][];
  merges?: z.infer<typeof mergesSchema>;
}

/**
 * What operators have said about kinds: names, handlings, and which are one and the same. An id means the same on every
 * key, and so do they. A merged kind goes by the id, name and handling of the one that it was merged into. Its own are
 * kept, and hold again if the merge is undone.
 */
export class KindLabels {
  /** Changes with any of them. */
  version = 0;
  private names = new Map<string, string>();
  private handlings = new Map<string, Handling>();
  /** From a kind to the one that it was merged into, which may have been merged in its turn. There is no circle. */
  private merges = new Map<string, string>();

  constructor(stored: Stored) {
    this.adopt(stored);
  }

  adopt({ clusterNames, handlings, merges }: Stored): void {
    [this.names, this.handlings, this.merges] = [new Map(clusterNames), new Map(handlings), new Map(merges)];
  }

  name(id: string, name: string | null): void {
    this.set(this.names, this.resolve(id), name);
  }

  handle(id: string, handling: Handling | null): void {
    this.set(this.handlings, this.resolve(id), handling);
  }

  /**
   * Whether giving a kind `handling` would erase one that its author has not seen. It goes by content, so that every
   * replica judges alike, and a request that is repeated is not stale.
   * @param seen The handling that the author's form showed.
   */
  isStale(id: string, seen: Handling | null, handling: Handling | null): boolean {
    const present = this.handlings.get(this.resolve(id)) ?? null;
    return !sameHandling(present, seen) && !sameHandling(present, handling);
  }

  /** Makes `id` go by `into` from now on; with null, by itself again. It throws before it changes anything. */
  merge(id: string, into: string | null): void {
    if (into !== null) {
      const malformed = [id, into].find((kind) => featuresOf(kind).length === 0);
      if (malformed !== undefined)
        throw new UsageError(`${quote(malformed)} is not the id of a kind, such as flow:low+temp:high`);
      if (id === into) throw new UsageError('a kind cannot be merged into itself');
      if (this.chain(into).includes(id)) throw new UsageError(`${quote(into)} is already merged into ${quote(id)}`);
    }
    this.set(this.merges, id, into);
  }

  /** The id that a kind goes by. */
  resolve(id: string): string {
    return this.merges.has(id) ? this.chain(id).at(-1)! : id;
  }

  /** A copy when there is something to change, because the detector may still hold the original. */
  apply<T extends { cluster: Cluster | null }>(message: T): T {
    if (!message.cluster) return message;
    const cluster = this.merges.size > 0 ? this.withMerges(message.cluster) : message.cluster;
    const labels = this.of(cluster.id);
    return labels || cluster !== message.cluster ? { ...message, cluster: { ...cluster, ...labels } } : message;
  }

  /** Merged kinds come out under one id, for `mergeClusters` to add up. */
  applyToSummary(cluster: ClusterSummary): ClusterSummary {
    const id = this.resolve(cluster.id);
    const merged = [...this.merges.keys()].filter((other) => this.resolve(other) === id).sort();
    return {
      ...cluster,
      ...(id !== cluster.id && { id, features: featuresOf(id), name: null }),
      ...this.of(id),
      ...(merged.length > 0 && { merged }),
    };
  }

  /** Every kind that an operator has said something about, as if no key remembered it. */
  list(): ClusterSummary[] {
    const ids = [...this.names.keys(), ...this.handlings.keys(), ...this.merges.keys()].map((id) => this.resolve(id));
    return [...new Set(ids)].map((id) =>
      this.applyToSummary({ id, features: featuresOf(id), name: null, known: false, count: 0, lastSeen: null }),
    );
  }

  /** The name and the handling that a kind goes by; null if it has neither. */
  of(kind: string): Pick<Cluster, 'name' | 'handling'> | null {
    const id = this.resolve(kind);
    const [name, handling] = [this.names.get(id), this.handlings.get(id)];
    if (name === undefined && !handling) return null;
    return { ...(name !== undefined && { name }), ...(handling && { handling }) };
  }

  snapshot(): Stored {
    const { names, handlings, merges } = this;
    return { clusterNames: [...names], handlings: [...handlings], ...(merges.size > 0 && { merges: [...merges] }) };
  }

  private chain(id: string): string[] {
    const into = this.merges.get(id);
    return into === undefined ? [id] : [id, ...this.chain(into)];
  }

  /** The chances of kinds that are one add up. */
  private withMerges(cluster: Cluster): Cluster {
    const { alternatives = [], name, known } = cluster;
    const chances = new Map<string, number>();
    for (const { id, probability } of [cluster, ...alternatives])
      chances.set(this.resolve(id), Math.min(1, (chances.get(this.resolve(id)) ?? 0) + probability));
    const [own, ...others] = [...chances].map(([id, probability]) => ({ id, probability }));
    const isMerged = own.id !== cluster.id;
    return {
      id: own.id,
      features: isMerged ? featuresOf(own.id).map(({ feature }) => feature) : cluster.features,
      probability: own.probability,
      known: known || isMerged,
      ...(name !== undefined && !isMerged && { name }),
      ...(others.length > 0 && { alternatives: others.sort((a, b) => b.probability - a.probability) }),
    };
  }

  private set<T>(labels: Map<string, T>, id: string, label: T | null): void {
    if (label === null) labels.delete(id);
    else labels.set(id, label);
    this.version++;
  }
}

const sameHandling = (a: Handling | null, b: Handling | null): boolean =>
  a?.action === b?.action && a?.note === b?.note && a?.runbook === b?.runbook;

/** Reads an id such as `flow:low+temp:high`, in which a `+` or a `\` of a name is escaped. Empty if it is no id. */
function featuresOf(id: string): ClusterSummary['features'] {
  const parts = (id.match(/(?:\\.|[^\\+])+/gs) ?? []).map((part) => /^(.*):(high|low)$/s.exec(part));
  if (!parts.every((part) => part !== null)) return [];
  return parts.map(([, name, direction]) => ({
    feature: name.replace(/\\(.)/gs, '$1'),
    direction: direction as Direction,
  }));
}
