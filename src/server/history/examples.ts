import type { Result } from '../../detector/messages.js';
import { argMax } from '../../extremes/vectors.js';
import { Pool } from './pool.js';

const GROUPS = 250;
const PER_GROUP = 12;

const groupOf = ({ key, cluster }: Result) => JSON.stringify([key, cluster?.id]);

interface Example {
  anomaly: Result;
  /** Its time or, without one, its number. */
  at: number;
}

/** A few anomalies of each kind on each key, so that one stuck sensor cannot crowd out all the others. */
export class Examples {
  private readonly groups = new Pool<Example[]>(GROUPS);
  private added = 0;

  add(anomaly: Result): void {
    const name = groupOf(anomaly);
    const group = this.groups.get(name) ?? [];
    if (group.some((example) => example.anomaly.id === anomaly.id)) return;
    group.unshift({ anomaly, at: anomaly.time === null ? this.added++ : Date.parse(anomaly.time) });
    if (group.length > PER_GROUP) group.splice(mostCrowded(group), 1);
    this.groups.put(name, group);
  }

  list(): Result[] {
    const examples = this.groups.values().reverse().flat();
    return examples.map(({ anomaly }) => anomaly);
  }
}

/** The example that is closest to the next newer one, for its age. Dropping it thins a long run before earlier ones. */
function mostCrowded(group: Example[]): number {
  const crowding = ({ at }: Example, index: number) =>
    index === 0 ? -1 : (Math.abs(group[0].at - at) + 1) / Math.abs(group[index - 1].at - at);
  return argMax(group.map(crowding));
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
