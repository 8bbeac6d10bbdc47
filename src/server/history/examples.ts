import type { Result } from '../../detector/messages.js';
import { Pool } from './pool.js';

const GROUPS = 250;
const PER_GROUP = 12;

const groupOf = ({ key, cluster }: Result) => JSON.stringify([key, cluster?.id]);

/** The latest anomalies of each kind on each key, so that one stuck sensor cannot crowd out all the others. */
export class Examples {
  private readonly groups = new Pool<Result[]>(GROUPS);

  add(anomaly: Result): void {
    const name = groupOf(anomaly);
    const group = this.groups.get(name) ?? [];
    if (group.some(({ id }) => id === anomaly.id)) return;
    this.groups.put(name, [anomaly, ...group.slice(0, PER_GROUP - 1)]);
  }

  list(): Result[] {
    return this.groups.values().reverse().flat();
  }
}

/** Up to `limit` anomalies in their order, taken from each kind on each key in turn. */
export function varied(anomalies: Result[], limit: number): Result[] {
  const taken = new Map<string, number>();
  const turns = anomalies.map((anomaly) => {
    const group = groupOf(anomaly);
    const turn = taken.get(group) ?? 0;
    taken.set(group, turn + 1);
    return { anomaly, turn };
  });
  const chosen = new Set(turns.toSorted((a, b) => a.turn - b.turn).slice(0, limit));
  return turns.filter((entry) => chosen.has(entry)).map(({ anomaly }) => anomaly);
}
