import { isSubset, without, type Members } from '../groups.js';
import { indices } from '../table.js';

/**
 * CLEF accepts a group when it and all its subsets pass. A group of thirty has 2^30 subsets, so a group larger than
 * this is accepted when it passes and was grown, one member at a time, from accepted groups.
 */
const FULLY_CHECKED_SIZE = 8;

/**
 * Finds the maximal accepted groups, depth first. The first dive reaches a whole group, and every branch that stays
 * inside a found group is then skipped, which a search by levels cannot do.
 *
 * After `budget` tests it no longer backtracks: it grows one group from each feature that has none yet, and stops.
 */
export function findMaximalGroups(
  columns: number,
  passes: (members: Members) => boolean,
  budget: number,
): { groups: number[][]; partial: boolean } {
  return new Search(columns, passes, budget).run();
}

class Search {
  readonly #verdicts = new Map<string, boolean>();
  readonly #groups: number[][] = [];
  readonly #groupsWith: number[][][];
  readonly #partners: Set<number>[];
  #partial = false;

  constructor(
    columns: number,
    private readonly passes: (members: Members) => boolean,
    private budget: number,
  ) {
    this.#groupsWith = indices(columns).map(() => []);
    this.#partners = indices(columns).map(() => new Set());
    for (let a = 0; a < columns; a++) {
      for (let b = a + 1; b < columns; b++) {
        if (!passes([a, b])) continue;
        this.#partners[a].add(b);
        this.#partners[b].add(a);
      }
    }
  }

  run(): { groups: number[][]; partial: boolean } {
    // Features with few partners go first, which leaves the tightly knit ones to be found in one dive.
    const order = indices(this.#partners.length).sort((a, b) => this.#partners[a].size - this.#partners[b].size);
    order.forEach((feature, i) => this.#grow([feature], this.#extensions([feature], feature, order.slice(i + 1))));
    if (this.#partial) for (const feature of order) this.#cover(feature, order);
    return { groups: this.#groups, partial: this.#partial };
  }

  /** Finds the maximal groups made of `group` and some of `candidates`, each of which can join it alone. */
  #grow(group: number[], candidates: number[]): void {
    if (candidates.length === 0) return this.#record(group);
    for (const [i, feature] of candidates.entries()) {
      if (this.#isCovered(joined(group, ...candidates.slice(i)))) return;
      this.#partial ||= this.budget <= 0;
      if (this.#partial) return;
      const larger = joined(group, feature);
      this.#grow(larger, this.#extensions(larger, feature, candidates.slice(i + 1)));
    }
  }

  #cover(feature: number, order: number[]): void {
    if (this.#groupsWith[feature].length > 0) return;
    let group = [feature];
    for (const other of order.toReversed()) {
      const fits = group.every((member) => this.#partners[member].has(other));
      if (fits && this.#accepts(joined(group, other))) group = joined(group, other);
    }
    this.#record(group);
  }

  #extensions(group: number[], newest: number, candidates: number[]): number[] {
    return candidates.filter((other) => this.#partners[newest].has(other) && this.#accepts(joined(group, other)));
  }

  /** For members that are all partners of each other. */
  #accepts(members: number[]): boolean {
    if (members.length <= 2) return true;
    const key = members.join();
    let verdict = this.#verdicts.get(key);
    if (verdict === undefined) {
      this.budget--;
      verdict =
        this.passes(members) &&
        (members.length > FULLY_CHECKED_SIZE || members.every((member) => this.#accepts(without(members, member))));
      this.#verdicts.set(key, verdict);
    }
    return verdict;
  }

  #isCovered(members: Members): boolean {
    return this.#groupsWith[members[0]].some((group) => isSubset(members, group));
  }

  #record(group: number[]): void {
    if (group.length < 2 || this.#isCovered(group)) return;
    this.#groups.push(group);
    for (const member of group) this.#groupsWith[member].push(group);
  }
}

function joined(group: Members, ...features: number[]): number[] {
  return [...group, ...features].sort((a, b) => a - b);
}
