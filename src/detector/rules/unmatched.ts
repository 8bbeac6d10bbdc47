import { quote } from '../../base/errors.js';
import type { Classes } from '../classes/classes.js';
import type { Reading, Tags } from '../messages.js';
import type { DetectorSettings } from '../settings.js';
import { Rulebook } from './rulebook.js';
import type { Rule } from './settings.js';

interface Doubt {
  name: string;
  /** Those of the rule's feature and its condition's that no event has had. */
  lacks: Map<'watched' | 'conditions', string>;
  /** Whether a key that has the rule has sent anything. */
  tried: boolean;
}

/** Finds the rules that cannot fire, because no key that has them sends their feature. */
export class UnmatchedRules {
  /** A general rule is the same object in every class that has it, so one class's match is enough. */
  private readonly doubts = new Map<Rule, Doubt>();
  private last: { features: readonly string[]; key: string; tags?: Tags } | null = null;

  constructor(private readonly classes: Classes) {
    for (const [name, rule] of classes.all.flatMap(({ rules }) => Object.entries(rules))) {
      const lacks: Doubt['lacks'] = new Map([['watched', rule.feature]]);
      if (rule.when) lacks.set('conditions', rule.when.feature);
      this.doubts.set(rule, { name, lacks, tried: false });
    }
  }

  /** Whether every rule has matched, so that there is no need to see more. */
  get settled(): boolean {
    return this.doubts.size === 0;
  }

  /** @param settings Those of the event's key, if they are at hand. */
  see({ key, features, tags }: Reading, settings?: DetectorSettings): void {
    const { last, doubts } = this;
    if (this.settled || (features === last?.features && key === last.key && tags === last.tags)) return;
    this.last = { features, key, tags };
    for (const check of Rulebook.of(settings ?? this.classes.of(key, tags)).checksFor(features)) {
      const doubt = doubts.get(check.rule);
      if (!doubt) continue;
      doubt.tried = true;
      for (const part of doubt.lacks.keys()) if (check[part].length > 0) doubt.lacks.delete(part);
      if (doubt.lacks.size === 0) doubts.delete(check.rule);
    }
  }

  /** Nothing is said of the rules of a class that has had no event. */
  warnings(): string[] {
    return [...this.doubts]
      .filter(([, { tried }]) => tried)
      .map(([rule, { name, lacks }]) => {
        const owner = this.classes.all.find(({ rules }) => rules[name] === rule)?.class;
        const title = `the rule ${quote(name)}${owner === undefined ? '' : ` of the class ${quote(owner)}`}`;
        return `${title} cannot page: no feature matches ${[...lacks.values()].map(quote).join(' or ')}`;
      });
  }
}
