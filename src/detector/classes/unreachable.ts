import { wildcard } from '../../base/wildcard.js';
import type { DetectorSettings } from '../settings.js';
import { patternsOf } from './classes.js';
import type { Match } from './settings.js';

/** The classes that no key can be of, each with the earlier ones that take all its keys. */
export function unreachableClasses(classes: DetectorSettings['classes']): { name: string; behind: string[] }[] {
  const entries = Object.entries(classes);
  return entries.flatMap(([name, { match }], index) => {
    const takers = patternsOf(match.key).flatMap((key) =>
      patternsOf(match.is).map(
        (text) => entries.slice(0, index).find(([, earlier]) => covers(earlier.match, key, match.field, text))?.[0],
      ),
    );
    return takers.every((taker) => taker !== undefined) ? [{ name, behind: [...new Set(takers)] }] : [];
  });
}

/** One pattern covers another if it matches it as a name, since only a `*` can match the other's `*`. */
function covers(earlier: Match, key: string, field: string | undefined, text: string): boolean {
  const anyFits = (given: Match['is'], pattern: string) => patternsOf(given).some((one) => wildcard(one)(pattern));
  const sameField = earlier.field?.toLowerCase() === field?.toLowerCase();
  return anyFits(earlier.key, key) && (earlier.field === undefined || (sameField && anyFits(earlier.is, text)));
}
