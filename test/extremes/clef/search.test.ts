import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findMaximalGroups } from '../../../src/extremes/clef/search.js';
import { isSubset } from '../../../src/extremes/groups.js';
import { Random } from '../../../src/extremes/index.js';
import { indices } from '../../../src/extremes/table.js';
import { named } from '../samples.js';

it('finds what the definition gives, even for a criterion that is not monotone', () => {
  const subsets = indices(2 ** 7)
    .map((mask) => indices(7).filter((j) => (mask >> j) & 1))
    .filter((members) => members.length > 1);
  const property = fc.property(fc.nat(), fc.constantFrom(0.6, 0.9, 0.98), (seed, share) => {
    const random = new Random(seed);
    const passing = new Set(subsets.filter(() => random.uniform() < share).map(String));
    const passes = (members) => passing.has(String(members));
    const accepted = subsets.filter((group) => subsets.every((part) => !isSubset(part, group) || passes(part)));
    const maximal = accepted.filter((group) => !accepted.some((other) => other !== group && isSubset(group, other)));
    expect(named(findMaximalGroups(7, passes, Infinity).groups)).toEqual(named(maximal));
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

it('finds two overlapping groups of thirty within a small budget', () => {
  const faces = [indices(30), indices(50).slice(20)];
  const { groups, partial } = findMaximalGroups(60, (members) => faces.some((face) => isSubset(members, face)), 20_000);
  expect({ groups: named(groups), partial }).toEqual({ groups: named(faces), partial: false });
});

it('stops at its budget with a partial result that still covers every feature', () => {
  let tests = 0;
  const { groups, partial } = findMaximalGroups(30, (members) => ++tests > 0 && members.length <= 5, 1000);
  expect(partial).toBe(true);
  expect(tests).toBeLessThan(5000);
  expect(new Set(groups.flat()).size).toBe(30);
  expect(groups.every((group) => group.length === 5)).toBe(true);
});
