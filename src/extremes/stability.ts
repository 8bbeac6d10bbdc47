import type { TailSample } from './sample.js';
import { estimateSupport, tailOf, type SupportMethod, type SupportOptions } from './support.js';
import type { Table } from './table.js';

export interface StabilityPoint {
  k: number;
  groups: number;
  /** 0 when there are no groups. */
  meanSize: number;
  partial: boolean;
}

/** How a method's result changes with k. Trust a k around which both the number and the size of groups are level. */
export function stabilityCurve(
  method: SupportMethod,
  data: Table | TailSample,
  levels: readonly number[],
  options: Omit<SupportOptions, 'k'> = {},
): StabilityPoint[] {
  const rankedOnce = options.margins === 'hill' ? data : tailOf(data);
  return levels.map((k) => {
    const { groups, partial } = estimateSupport(method, rankedOnce, { ...options, k });
    const members = groups.reduce((sum, group) => sum + group.members.length, 0);
    return { k, groups: groups.length, meanSize: members / Math.max(1, groups.length), partial };
  });
}
