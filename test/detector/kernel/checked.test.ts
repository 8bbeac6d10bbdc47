import { beforeAll, describe, expect, test } from 'vitest';
import { InlineDetector } from '../../../src/detector/inline-detector.js';
import { LAYOUTS } from '../../../src/detector/kernel/compiled.js';
import { Random } from '../../../src/extremes/random.js';
import { compressor, pipe, vanes, washer } from '../support/machines.js';
import { otherKernel } from '../support/other-kernel.js';
import { MINUTE, START, within } from '../support/streams.js';

const swap = (a, b) => (text) => text.replace(a, '\0').replace(b, a).replace('\0', b);
const all =
  (...edits) =>
  (text) =>
    edits.reduce((edited, edit) => edit(edited), text);

/** What a later release might do: fields and tables change places, a field is added, and enums are in another order. */
const EDITS = {
  'sensors/habits.as.ts': all(swap('  moves: Lanes;', '  turns: Lanes;'), (text) =>
    text.replace('  gaps: Lanes;', '  added: Lanes;\n  gaps: Lanes;'),
  ),
  'sensors/health.as.ts': swap('  repeats: Lanes;', '  blanks: Lanes;'),
  'profile.as.ts': swap('  bindHabits();', '  bindRanks();'),
  'terms.ts': all(
    swap('  level,', '  jump,'),
    swap('  relation,', '  noise,'),
    swap('  suddenInAll,', '  anyInOne,'),
    swap('  frozen,', '  overdue,'),
    swap('  steady,', '  broken,'),
  ),
};

let other;
beforeAll(async () => void (other = await otherKernel(EDITS)), 300_000);

describe("the kernel's statistics", () => {
  const random = new Random(1);
  beforeAll(() => other.kernel.scramble(0));

  test('logarithms are right to single precision', () => {
    for (const value of [1e-9, 0.3, 0.7072, 1, 1.4141, 2, 1e9])
      expect(other.kernel.logarithm(value)).toBeCloseTo(Math.log(value), 5);
  });

  test('a matrix times its inverse is the identity', () => {
    const places = [...Array(8).keys()];
    const factor = places.map(() => places.map(() => random.normal()));
    const given = factor.map((a, j) => factor.map((b, k) => a.reduce((sum, x, i) => sum + x * b[i], Number(j === k))));
    const matrix = new Float64Array(other.memory.buffer, other.kernel.matrix.value, 64);
    matrix.set(given.flat());
    other.kernel.invertMatrix();
    for (const j of places)
      for (const k of places)
        expect(places.reduce((sum, i) => sum + given[j][i] * matrix[8 * i + k], 0)).toBeCloseTo(Number(j === k), 9);
  });

  test("a histogram's quantiles and ranks are within 3% of the sample's own", () => {
    const sizes = Array.from({ length: 50_000 }, () => Math.abs(random.normal())).sort((a, b) => b - a);
    for (const size of sizes) other.kernel.count(size);
    for (const rank of [1000, 6250, 25_000]) {
      expect(other.kernel.exceededBy(rank) / sizes[rank]).toBeCloseTo(1, 1.22);
      expect(other.kernel.weightAbove(other.kernel.exceededBy(rank))).toBeCloseTo(rank, -1);
    }
  });

  test('an exponential tail is scored by its true chance, to within a factor of 2', () => {
    for (let i = 0; i < 100_000; i++) other.kernel.learnTail(-Math.log(1 - random.uniform()));
    for (const score of [1, 2, 3, 4])
      expect(Math.abs(other.kernel.scoreInTail(score * Math.LN10) - score)).toBeLessThan(Math.log10(2));
  });

  test('regular spells are too long at a little over twice their longest, and random ones are not regular', () => {
    const limits = Array.from({ length: 200 }, (_, i) => other.kernel.learnDuration(15 + (i % 11)));
    expect(limits.slice(0, 7)).toEqual(Array(7).fill(0));
    expect(limits.at(-1) / 25).toBeCloseTo(2.1, 1);
    expect(Array.from({ length: 100 }, () => other.kernel.learnDuration(-20 * Math.log(random.uniform()))).at(-1)).toBe(
      0,
    );
  });

  test('the zones come to the outer fifths of a Gaussian', () => {
    for (let i = 0; i < 20_000; i++) other.kernel.learnZones(random.normal(), i);
    expect([other.kernel.zone(false), other.kernel.zone(true)]).toEqual([
      expect.closeTo(-0.82, 1),
      expect.closeTo(0.82, 1),
    ]);
  });

  test('an index past the end of a table is caught', () => {
    expect(() => other.kernel.countAt(55)).not.toThrow();
    expect(() => other.kernel.countAt(56)).toThrow();
  });
});

describe('a kernel with other layouts, and with bounds checks', () => {
  const options = { features: { a: { kind: 'angle' }, b: { kind: 'angle' }, programme: { kind: 'state' } } };
  const machines = {
    pipe: pipe(1, 2400).map((row, i) => ({
      ...row,
      ...(i > 2450 && { inlet: 50 }),
      ...(i > 600 && { late: Math.sin(i * i) }),
      // Both starts are false, and are forgotten in the midst of an event.
      cold: (i < 60 ? 5 : 70) + Math.sin(3 * i * i),
      unready: i < 400 ? -999 : Math.sin(5 * i * i),
    })),
    compressor: compressor(1, [300, 1]).slice(800),
    washer: washer(1, [0, 1, 2, 3], 3, (i) => (i > 4350 ? { says: 2, draws: 3 } : null)).slice(1900),
    vanes: vanes(1, 2400).map((row, i) => ({ ...row, ...(within(i, 1500, 50) && { a: NaN }) })),
  };
  const events = Array.from({ length: 2500 }, (_, i) =>
    Object.entries(machines).map(([key, all]) => {
      const features = Object.keys(all[i]).filter((name) => name !== 'time' && name !== 'fault');
      // The vanes are polled more slowly from their 2,000th row on.
      const time = START + MINUTE * (key === 'vanes' ? Math.max(i, 5 * i - 8000) : i);
      return { id: `${i}`, key, time, features, values: features.map((name) => all[i][name]) };
    }),
  ).flat();
  const outline = ({ result: { score, contributors } }) => [score, contributors.at(0)?.feature];
  const alike = (outlines) =>
    outlines.map(([score, first]) => [score === null ? null : expect.closeTo(score, 4), first]);
  const [early, late] = [events.slice(0, 8800), events.slice(8800)];
  let expected, stored;

  beforeAll(() => {
    const detector = new InlineDetector(options);
    expected = early.map((event) => outline(detector.observe(event)));
    stored = detector.snapshot();
    expected.push(...late.map((event) => outline(detector.observe(event))));
  });

  test('has other layouts', () => {
    for (const sort of ['Profile', 'Track']) expect(other.layouts[sort].identity).not.toBe(LAYOUTS[sort].identity);
  });

  test('gives the same results, whatever other keys have left in its working space', () => {
    const detector = new other.InlineDetector(options);
    const outlines = events.map((event, i) => {
      // Not a number, a huge number, and true.
      if (i % 7 === 0) other.kernel.scramble([-1, 0x7e7e7e7e, 1][i % 3]);
      return outline(detector.observe(event));
    });
    expect(outlines).toEqual(alike(expected));
    expect(new Set(expected.slice(-4).map(([, first]) => first))).toEqual(
      new Set(['inlet', 'current', 'power', expect.any(String)]),
    );
  });

  test('goes on from what this one stored, with the same results', () => {
    const detector = new other.InlineDetector(options);
    detector.restore(stored);
    expect(late.map((event) => outline(detector.observe(event)))).toEqual(alike(expected.slice(early.length)));
  });

  test('stores what this one refuses as too new', () => {
    const detector = new other.InlineDetector(options);
    detector.restore(stored);
    expect(() => new InlineDetector(options).restore(detector.snapshot())).toThrow(
      expect.objectContaining({ code: 'newer-format' }),
    );
  });
});
