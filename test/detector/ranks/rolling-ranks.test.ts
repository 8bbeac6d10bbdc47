import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RollingRanks, storedRanksSchema } from '../../../src/detector/ranks/rolling-ranks.js';
import { Random } from '../../../src/extremes/random.js';
import { indices } from '../../../src/extremes/table.js';

const WINDOW = 8192;

function filled(values, ranks = new RollingRanks(WINDOW)) {
  for (const value of values) ranks.add(Float64Array.from([value].flat()));
  return ranks;
}

/** How high and how low each reading is. */
function levelsOf(ranks, ...readings) {
  const levels = new Float64Array(2 * readings.length);
  ranks.table.rank(Float64Array.from(readings), levels);
  return [...levels];
}

function draws(count, draw, seed = 1) {
  const random = new Random(seed);
  return indices(count).map((i) => draw(random, i));
}

describe.each([
  ['normal', (random) => random.normal()],
  ['heavy-tailed', (random) => random.normal() / random.uniform()],
  ['quantised', (random) => Math.round(4 * random.normal())],
  ['drifting', (random, i) => i / 1000 + random.normal()],
  ['alternating', (random, i) => 10 * (i % 2) + random.normal()],
  ['calming', (random, i) => random.normal() * (i < 2 * WINDOW ? 100 : 1)],
  ['mostly missing', (random, i) => (i % 4 === 1 ? random.normal() : NaN)],
])('against an exact sort of %s readings', (_, draw) => {
  const values = draws(3 * WINDOW, draw);
  const ranks = filled(values);
  // A pane has just closed, so the window is at its shortest.
  const sorted = Float64Array.from(values.slice(-0.75 * WINDOW).filter(Number.isFinite)).sort();
  const error = (depth) => {
    const [high, low] = [sorted.at(-depth), sorted[depth - 1]];
    const exact = (counts) => (sorted.length + 1) / (sorted.filter(counts).length + 1);
    const ratios = [
      levelsOf(ranks, high)[0] / exact((x) => x >= high),
      levelsOf(ranks, low)[1] / exact((x) => x <= low),
    ];
    return Math.max(...ratios.map((ratio) => Math.abs(Math.log(ratio))));
  };

  it('is right to a few percent in both far tails', () => {
    expect(Math.max(...[1, 2, 5, 15].map(error))).toBeLessThan(0.06);
  });

  it('is right to a fraction of the depth further in', () => {
    expect(Math.max(...[30, 60, 200, 700].map(error))).toBeLessThan(0.4);
  });
});

it('never finds a flat sensor or a common state extreme, but does find a rare state', () => {
  const ranks = filled(indices(WINDOW).map((i) => [7, i % 3 === 0 ? 1 : 0, i % 500 === 0 ? 1 : 0]));
  expect(Math.max(...levelsOf(ranks, 7, 1, 0))).toBeCloseTo(3, 0);
  expect(levelsOf(ranks, 7).every((level) => level === 1)).toBe(true);
  expect(levelsOf(ranks, 7, 0, 1)[4]).toBeGreaterThan(400);
});

it('keeps rising past the record, in both tails, and stays finite', () => {
  const ranks = filled(draws(WINDOW, (random) => random.normal()));
  for (const [side, sign] of [
    [0, 1],
    [1, -1],
  ]) {
    const levels = [5, 6, 50, 1e6, 1e300].map((reading) => levelsOf(ranks, sign * reading)[side]);
    expect(levels[0]).toBeGreaterThan(0.75 * WINDOW);
    expect(levels.slice(1).every((level, i) => level > levels[i] && Number.isFinite(level))).toBe(true);
  }
});

it('gives 1 to a missing reading and to a feature without a past', () => {
  const ranks = filled(draws(500, (random) => [random.normal(), NaN]));
  expect(levelsOf(ranks, NaN, 99, 99)).toEqual([1, 1, 1, 1, 1, 1]);
  expect(ranks.table.quantile(1, 0.5)).toBeNaN();
});

it('gives an event nearly the largest rank that its readings have alone', () => {
  const ranks = filled(draws(WINDOW, (random) => [random.normal(), random.normal()]));
  for (const [a, b] of draws(200, (random) => [random.normal(), random.normal()], 2)) {
    const alone = [...levelsOf(ranks, a, NaN), ...levelsOf(ranks, NaN, b)];
    expect(Math.max(...levelsOf(ranks, a, b)) / Math.max(...alone)).toBeGreaterThan(0.8);
  }
});

it('finds the quantiles of the normal band', () => {
  const { table } = filled(draws(WINDOW, (random) => random.normal()));
  [
    [0.005, -2.576],
    [0.5, 0],
    [0.995, 2.576],
  ].forEach(([share, z]) => expect(Math.abs(table.quantile(0, share) - z)).toBeLessThan(0.2));
});

it('holds about as much for a window a hundred times as long', () => {
  const bytes = (window) =>
    filled(
      draws(1.2 * window, (random) => random.normal()),
      new RollingRanks(window),
    ).bytes;
  expect(bytes(200_000)).toBeLessThan(1.25 * bytes(2000));
});

it('goes on unchanged from a snapshot at any cut, as features appear', () => {
  const rows = draws(2500, (random, i) => indices(i < 700 ? 1 : 2).map(() => Math.round(50 * random.normal())));
  const whole = filled(rows, new RollingRanks(2048));
  const property = fc.property(fc.nat(rows.length), (cut) => {
    const first = filled(rows.slice(0, cut), new RollingRanks(2048));
    const stored = first.snapshot();
    filled(rows.slice(0, 100), first);
    const resumed = filled(rows.slice(cut), new RollingRanks(2048, storedRanksSchema.parse(stored)));
    expect(resumed.snapshot()).toEqual(whole.snapshot());
    expect(levelsOf(resumed, 120, -90)).toEqual(levelsOf(whole, 120, -90));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
