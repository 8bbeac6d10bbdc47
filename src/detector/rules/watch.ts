import { z } from 'zod';
import { wildcard } from '../../base/wildcard.js';
import { UNTIMED_EVENT } from '../duration.js';
import { closing, NO_INCIDENTS } from '../incidents/revisions.js';
import type { Incident, Reading, Resolution } from '../messages.js';
import type { DetectorSettings } from '../settings.js';
import { Breach, excess, storedBreachSchema } from './breach.js';
import { Rulebook, type Check } from './rulebook.js';
import type { Rule } from './settings.js';

export const storedRulesSchema = z.object({
  /** The rules whose condition held when it was last read. */
  inForce: z.array(z.string()),
  breaches: z.array(z.tuple([z.string(), storedBreachSchema])),
});
type StoredRules = z.infer<typeof storedRulesSchema>;

/** The rules whose limits an event is beyond, and its features that are. */
export interface Violations {
  rules: string[];
  features: string[];
}

/** Holds one key's readings against the rules of its class. It knows nothing of what was learned. */
export class RuleWatch {
  private readonly book: Rulebook;
  private readonly inForce: Set<string>;
  private readonly breaches = new Map<string, Breach>();
  /** Those of rules that are no longer declared, whose incidents the next event closes. */
  private orphans: StoredRules['breaches'] = [];

  private constructor(
    private readonly key: string,
    private readonly settings: DetectorSettings,
    stored?: StoredRules,
  ) {
    this.book = Rulebook.of(settings);
    this.inForce = new Set(stored?.inForce.filter((name) => this.book.rules.get(name)?.when));
    for (const [name, breach] of stored?.breaches ?? []) {
      const rule = this.book.rules.get(name);
      if (rule) this.begin(name, rule, breach).drop((feature) => !wildcard(rule.feature)(feature));
      else this.orphans.push([name, breach]);
    }
  }

  /** Null when there is nothing to watch, so that a key without rules pays nothing for them. */
  static for(key: string, settings: DetectorSettings, stored?: StoredRules): RuleWatch | null {
    return stored || Rulebook.of(settings).rules.size > 0 ? new RuleWatch(key, settings, stored) : null;
  }

  get open(): Incident[] {
    return [...[...this.breaches].map(([, { incident }]) => incident), ...this.orphaned()].filter(
      (one) => one !== null,
    );
  }

  /** The features whose latest readings are beyond a limit. */
  get beyond(): string[] {
    return [...this.breaches].flatMap(([, { features }]) => features);
  }

  /** Whether a reading is beyond a limit, but has not been for long enough to page. */
  get pending(): boolean {
    return this.breaches.size > 0 && [...this.breaches.values()].some(({ incident }) => !incident);
  }

  get bytes(): number {
    return 500 + 2000 * this.breaches.size;
  }

  /** Call first for each event. Null if it is within all limits. */
  check({ features, values }: Reading): Violations | null {
    let found: Violations | null = null;
    for (const check of this.book.checksFor(features)) {
      const { name, rule, watched } = check;
      if (rule.when) this.readCondition(check, rule.when, values);
      if (!this.applies(check)) continue;
      for (const i of watched) {
        if (!(excess(values[i], rule) > 0 && Number.isFinite(values[i]))) continue;
        found ??= { rules: [], features: [] };
        if (found.rules.at(-1) !== name) found.rules.push(name);
        if (!found.features.includes(features[i])) found.features.push(features[i]);
      }
    }
    return found;
  }

  /**
   * Opens, updates and closes incidents for the event that was just checked.
   * @param gap Milliseconds lived since the last event; NaN if events have no time.
   */
  observe(reading: Reading, violations: Violations | null, gap: number, score: number | null): readonly Incident[] {
    if (!violations && this.breaches.size === 0 && this.orphans.length === 0) return NO_INCIDENTS;
    const changes = this.closeOrphans('reset', reading.time);
    const event = { reading, gap: Number.isNaN(gap) ? UNTIMED_EVENT : gap, score: score ?? 0 };
    for (const check of this.book.checksFor(reading.features)) {
      const { name, rule, watched } = check;
      const breach = this.breaches.get(name) ?? (violations?.rules.includes(name) ? this.begin(name, rule) : null);
      const change = breach?.follow({ ...event, watched, applies: this.applies(check) });
      if (change) changes.push(change);
      if (breach?.over) this.breaches.delete(name);
    }
    return changes;
  }

  /** A limit that is still broken opens another incident. */
  close(resolution: Resolution, time: number | null): Incident[] {
    const closed = [...this.breaches].flatMap(([, breach]) => breach.close(resolution, time) ?? []);
    this.breaches.clear();
    return [...closed, ...this.closeOrphans(resolution, time)];
  }

  /** For sensors that were replaced: closes the incidents that blame no other. */
  forget(features: readonly string[], time: number | null): Incident[] {
    return [...this.breaches].flatMap(([name, breach]) => {
      breach.drop((feature) => features.includes(feature));
      const isSettled = breach.incident?.contributors.every(({ feature }) => features.includes(feature));
      const closed = isSettled ? breach.close('reset', time) : null;
      if (breach.over) this.breaches.delete(name);
      return closed ?? [];
    });
  }

  /** Undefined when there is nothing to remember. */
  snapshot(): StoredRules | undefined {
    const live = [...this.breaches].map(([name, breach]): StoredRules['breaches'][number] => [name, breach.snapshot()]);
    const breaches = [...live, ...this.orphans];
    return breaches.length + this.inForce.size > 0 ? { inForce: [...this.inForce], breaches } : undefined;
  }

  private applies({ name, rule }: Check): boolean {
    return !rule.when || this.inForce.has(name);
  }

  /** An event without a reading of the condition leaves it as it was. With a pattern, any one feature will do. */
  private readCondition({ name, conditions }: Check, when: NonNullable<Rule['when']>, values: ArrayLike<number>): void {
    const { above = -Infinity, below = Infinity } = when;
    if (conditions.some((i) => values[i] > above && values[i] < below)) this.inForce.add(name);
    else if (conditions.some((i) => Number.isFinite(values[i]))) this.inForce.delete(name);
  }

  private begin(name: string, rule: Rule, stored?: StoredRules['breaches'][number][1]): Breach {
    const { key, settings } = this;
    const breach = new Breach(key, name, rule, settings.incidents.closeAfter, stored);
    this.breaches.set(name, breach);
    return breach;
  }

  private orphaned(): Incident[] {
    return this.orphans.flatMap(([, { open }]) => open?.now ?? []);
  }

  private closeOrphans(resolution: Resolution, time: number | null): Incident[] {
    const closed = this.orphaned().map((incident) => closing(incident, resolution, time));
    this.orphans = [];
    return closed;
  }
}
