/** Column numbers in ascending order. As a face of the simplex: these features are large, and the others are not. */
export type Members = readonly number[];

/** Features that are extreme together. */
export interface Group {
  members: number[];
  /** The extreme rows that show it. */
  count: number;
  /** Its share of the counts of all groups. */
  weight: number;
}

export type CountedGroup = Omit<Group, 'weight'>;

/** One row proves nothing: any face can be seen once. */
export const MIN_COUNT = 2;

export function isSubset(inner: Members, outer: Members): boolean {
  let matched = 0;
  for (let i = 0; i < outer.length && matched < inner.length; i++) {
    if (outer[i] === inner[matched]) matched++;
    else if (outer[i] > inner[matched]) return false;
  }
  return matched === inner.length;
}

export function without(members: Members, member: number): number[] {
  return members.filter((other) => other !== member);
}

export function totalCount(groups: readonly CountedGroup[]): number {
  return groups.reduce((sum, { count }) => sum + count, 0);
}

/** The distinct faces, each with how often it occurs. */
export function tally(faces: readonly number[][]): CountedGroup[] {
  const counted = new Map<string, CountedGroup>();
  for (const members of faces) {
    const key = members.join();
    const group = counted.get(key);
    if (group) group.count++;
    else counted.set(key, { members, count: 1 });
  }
  return [...counted.values()];
}

/** Adds weights, and sorts heaviest first. */
export function weigh(groups: readonly CountedGroup[]): Group[] {
  const total = totalCount(groups);
  return groups
    .map(({ members, count }) => ({ members, count, weight: count / total }))
    .sort((a, b) => b.count - a.count || compareMembers(a.members, b.members));
}

function compareMembers(a: Members, b: Members): number {
  if (a.length !== b.length) return b.length - a.length;
  const differs = a.findIndex((member, i) => member !== b[i]);
  return differs < 0 ? 0 : a[differs] - b[differs];
}
