import { wildcard } from '../../base/wildcard.js';
import type { Direction, Limit } from '../messages.js';
import type { DetectorSettings } from '../settings.js';
import type { Rule } from './settings.js';

/** Where one rule's features, and those of its condition, are in the events of one shape. */
export interface Check {
  name: string;
  rule: Rule;
  watched: number[];
  conditions: number[];
}

const books = new WeakMap<DetectorSettings['rules'], Rulebook>();

/** The rules of one class. Names are matched once for each shape of event, and for all keys. */
export class Rulebook {
  private readonly checks = new WeakMap<readonly string[], Check[]>();
  readonly rules: ReadonlyMap<string, Rule>;

  private constructor(rules: DetectorSettings['rules']) {
    this.rules = new Map(Object.entries(rules));
  }

  static of({ rules }: DetectorSettings): Rulebook {
    let book = books.get(rules);
    if (!book) books.set(rules, (book = new Rulebook(rules)));
    return book;
  }

  /** One for each rule. */
  checksFor(features: readonly string[]): Check[] {
    let checks = this.checks.get(features);
    if (checks) return checks;
    checks = [...this.rules].map(([name, rule]) => ({
      name,
      rule,
      watched: positions(rule.feature, features),
      conditions: rule.when ? positions(rule.when.feature, features) : [],
    }));
    this.checks.set(features, checks);
    return checks;
  }

  limitsOf(feature: string): Limit[] {
    return [...this.rules]
      .filter(([, rule]) => wildcard(rule.feature)(feature))
      .flatMap(([name, rule]) =>
        (['high', 'low'] as const).flatMap((direction) => {
          const value = limitOn(direction, rule);
          return value === undefined ? [] : [{ rule: name, direction, value, severity: rule.severity }];
        }),
      );
  }
}

const limitOn = (side: Direction, { above, below }: Rule): number | undefined => (side === 'high' ? above : below);

function positions(pattern: string, features: readonly string[]): number[] {
  const fits = wildcard(pattern);
  return features.flatMap((name, i) => (fits(name) ? [i] : []));
}
