import { describe, expect, test } from 'vitest';
import { airConditioner, judged, motor, pipe, vanes } from './support/machines.js';

describe.each([1, 2, 3, 4, 5, 6])('with seed %i, a fault within the range of a sensor pages and names it', (seed) => {
  test.each([
    ['along a curve', airConditioner, 'power', 35],
    ['through a lag', motor, 'winding', 14],
    ['after a delay', pipe, 'outlet', 4],
  ])('that follows another %s', (_, machine, feature, size) => {
    const { falseAlarms, falsePages, recall, page, results } = judged(machine(seed, 6000), 3500);
    expect(falseAlarms).toBeLessThan(0.01);
    expect(falsePages).toBeLessThanOrEqual(2);
    expect(recall).toBeGreaterThan(0.5);
    expect(page).toBeDefined();
    const [first] = results.findLast(({ anomaly }) => anomaly).contributors;
    expect(first).toMatchObject({ feature, direction: 'high' });
    expect((first.value - first.expected) / size).toBeCloseTo(1, 0);
  });

  test('that goes round the compass with another', () => {
    const angle = { kind: 'angle' };
    const { falsePages, recall, results } = judged(vanes(seed, 4000), 1000, { features: { a: angle, b: angle } });
    expect([falsePages, recall]).toEqual([0, 1]);
    for (const { contributors } of results.slice(4005))
      expect(Math.abs(contributors[0].value - contributors[0].expected)).toBeCloseTo(40, -1.7);
  });
});
