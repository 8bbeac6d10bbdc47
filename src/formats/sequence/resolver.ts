import type { DecodedEvent, Meaning } from '../event.js';
import { wrapped } from '../values/numbers.js';
import type { SequencingRules } from './rules.js';

type Total = [value: number, time: number | null];

export interface StoredResolver {
  meanings: Meaning[];
  totals: [feature: string, last: Total][];
}

const BYTES_PER_ENTRY = 200;
/** Handles of what is no feature are kept too, up to this many times the limit on features. */
const ENTRIES_PER_FEATURE = 4;

/**
 * Reads what only makes sense after a key's earlier events: aliases, and running totals. A decoder cannot, because a
 * replay from a checkpoint would not show it those events again.
 */
export class Resolver {
  private readonly meanings: Map<string, Meaning>;
  private readonly totals: Map<string, Total>;

  constructor(
    private readonly rules: SequencingRules,
    { meanings, totals }: StoredResolver = { meanings: [], totals: [] },
  ) {
    this.meanings = new Map(meanings.map((meaning) => [meaning.handle, meaning]));
    this.totals = new Map(totals);
  }

  get bytes(): number {
    return BYTES_PER_ENTRY * (this.meanings.size + this.totals.size);
  }

  resolve({ declares = [], totals = [], ...event }: DecodedEvent): DecodedEvent {
    for (const { handle, name, bits = 0 } of declares) this.keep(this.meanings, handle, { handle, name, bits });
    const cumulative = new Set(totals);
    const readings = new Map<string, number>();
    event.features.forEach((handle, i) => {
      const { name, bits } = this.meaningOf(handle);
      if (name === null) return;
      const value = wrapped(event.values[i], bits || undefined);
      readings.set(name, cumulative.has(handle) ? this.rate(name, value, event.time) : value);
    });
    return { ...event, features: [...readings.keys()], values: [...readings.values()] };
  }

  snapshot(): StoredResolver {
    return { meanings: [...this.meanings.values()], totals: [...this.totals] };
  }

  /** The members of a structure are named after it, as in `alias:7/speed`. */
  private meaningOf(handle: string): Omit<Meaning, 'handle'> {
    const [first] = handle.split('/', 1);
    const structure = first === handle ? undefined : this.meanings.get(first);
    const name = structure ? structure.name && structure.name + handle.slice(first.length) : handle;
    return (name !== null && this.meanings.get(name)) || { name };
  }

  /** Per second, or per event without times. It is missing at the start, after a reset, and for a late value. */
  private rate(feature: string, value: number, time: number | null): number {
    const [before, then] = this.totals.get(feature) ?? [NaN, null];
    const seconds = time === null || then === null ? 1 : (time - then) / 1000;
    if (Number.isNaN(value) || seconds === 0) return NaN;
    this.keep(this.totals, feature, [value, time]);
    return value >= before && seconds > 0 ? (value - before) / seconds : NaN;
  }

  /** Past the limit, the entry that was set longest ago gives way. */
  private keep<Value>(entries: Map<string, Value>, name: string, value: Value): void {
    entries.delete(name);
    entries.set(name, value);
    if (entries.size > ENTRIES_PER_FEATURE * this.rules.maxFeatures) entries.delete(entries.keys().next().value!);
  }
}
