import { expect, test } from 'vitest';
import { RecentRecords } from '../../../src/detector/damex/recent.js';
import { pointsOf } from '../../../src/extremes/rolling/digest.js';

const CAPACITY = 256;

test.each([3, CAPACITY, 700])('a feature that comes after %i records is missing from those before', (count) => {
  const recent = new RecentRecords(
    CAPACITY,
    Array.from({ length: count }, (_, i) => Float64Array.of(i)),
  );
  recent.add(Float64Array.of(count, -1));
  recent.add(Float64Array.of(count + 1));
  expect(recent.rows(3).map((row) => [...row])).toEqual([
    [count - 1, NaN],
    [count, -1],
    [count + 1, NaN],
  ]);
  expect(recent.digests(3).map((digest) => [...pointsOf(digest).values])).toEqual([
    [count - 1, count, count + 1],
    [-1],
  ]);
  expect([0, 1, 2].map((j) => recent.first(j))).toEqual([Math.max(0, count + 2 - CAPACITY), -1, NaN]);
  recent.forget([0]);
  expect([0, 1].map((j) => recent.first(j))).toEqual([NaN, -1]);
});
