import { expect, test } from 'vitest';
import { sentinelIn, spikesIn } from '../../src/detector/learning/strays.js';

const column = (change) => Array.from({ length: 200 }, (_, i) => change(i) ?? 70 + Math.sin(i * i));

test.each([
  ['a run of one far value', (i) => (i < 20 ? -999 : null), -999],
  ['one spike, which is no code', (i) => (i === 20 ? 999 : null), undefined],
  ['a rest on zero', (i) => (i < 20 ? 0 : null), undefined],
  ['a standby that keeps coming back', (i) => (i % 50 < 20 ? 8 : null), undefined],
])('the sentinel of %s', (_, change, sentinel) => {
  expect(sentinelIn(column(change))).toBe(sentinel);
});

test('a spike is brief', () => {
  expect(spikesIn(column((i) => (i === 20 || (i >= 50 && i < 55) ? 999 : null)))).toEqual([20]);
});
