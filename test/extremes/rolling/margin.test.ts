import { expect, test } from 'vitest';
import { Random } from '../../../src/extremes/random.js';
import { digestOf, distanceBetween, merged, pointsOf, quantileOf } from '../../../src/extremes/rolling/digest.js';
import { Margin } from '../../../src/extremes/rolling/margin.js';

const sample = (length, draw, random = new Random(1)) => Float64Array.from({ length }, () => draw(random));
const normal = (random) => random.normal();

function marginOf(values, window = Infinity) {
  let margin = new Margin();
  for (let at = 0; at < values.length; at += 128) margin = margin.with(digestOf(values.subarray(at, at + 128)), window);
  return margin;
}

test('ranks are exact in both tails, and within a tenth elsewhere, in a few kilobytes', () => {
  const values = sample(50_000, normal);
  const [margin, sorted] = [marginOf(values), values.toSorted()];
  for (let rank = 1; rank <= 32; rank++) {
    expect(margin.pareto(sorted.at(-rank))).toBe(50_001 / (rank + 1));
    expect(margin.pareto(sorted[rank - 1])).toBe(-50_001 / (rank + 1));
  }
  for (let rank = 40; rank < 24_000; rank *= 2)
    expect(Math.abs((margin.pareto(sorted.at(-rank)) * rank) / 50_000 - 1)).toBeLessThan(0.1);
  expect(margin.bytes).toBeLessThan(4000);
});

test('a digest counts on past what two bytes hold', () => {
  for (const size of [2 ** 16 - 1, 2 ** 16]) expect(marginOf(sample(size, normal)).size).toBe(size);
});

test('a digest stops growing, however large the sample', () => {
  let digest = digestOf(new Float64Array(0));
  const random = new Random(1);
  for (let batch = 0; batch < 250; batch++) digest = merged(digest, digestOf(sample(4096, normal, random)));
  expect(pointsOf(digest).values.length).toBeLessThan(200);
  expect(quantileOf(digest, 0.999)).toBeCloseTo(3.09, 1);
});

test('margins that share their arrays give the same ranks', () => {
  const margins = [marginOf(sample(70_000, normal)), new Margin(), marginOf(sample(900, normal), 512)];
  const ranksIn = (margin) => [margin.size, margin.median, ...[-9, -2, 0, 3, 9].map((value) => margin.pareto(value))];
  expect(Margin.pack(margins).map(ranksIn)).toEqual(margins.map(ranksIn));
});

test('ties share the least extreme rank, so a constant is never extreme', () => {
  expect(Math.abs(marginOf(sample(1000, () => 7)).pareto(7))).toBe(1);
  const flags = marginOf(Float64Array.from({ length: 9999 }, (_, i) => Number(i % 100 === 0)));
  expect([flags.pareto(1), flags.pareto(0)]).toEqual([10_000 / 101, -10_000 / 9900]);
});

test.each([
  ['normal', normal],
  ['constant', () => 0],
  ['heavy-tailed', (random) => 1 / random.uniform()],
])('past the record of a %s sample, further is rarer, and never infinite', (_, draw) => {
  const values = sample(1000, draw);
  const margin = marginOf(values);
  const ranks = [0.01, 1, 100, 1e6, 1e150].map((by) => margin.pareto(Math.max(...values) + by));
  expect(ranks[0]).toBeGreaterThan(1001);
  ranks.slice(1).forEach((rank, i) => expect(rank).toBeGreaterThan(ranks[i]));
  expect(ranks.at(-1)).toBeLessThan(Infinity);
});

test('what has left the window is forgotten', () => {
  const values = sample(4096, normal).fill(50, 0, 100);
  expect(marginOf(values).pareto(40)).toBeLessThan(50);
  expect(marginOf(values, 1024).pareto(40)).toBeGreaterThan(1e6);
  expect(marginOf(values, 1024).size).toBe(1024);
});

test('a digest leaves out what is not a number', () => {
  expect([...digestOf(Float64Array.of(NaN, 2, Infinity, 1, -Infinity, 2)).counts]).toEqual([1, 3]);
});

test('digests give quantiles, and the distance between two samples', () => {
  const [even, shifted] = [0, 0.25].map((by) => digestOf(sample(20_000, (random) => random.uniform() + by)));
  expect(quantileOf(even, 0.3)).toBeCloseTo(0.3, 1);
  expect(distanceBetween(even, shifted)).toBeCloseTo(0.25, 1);
});
