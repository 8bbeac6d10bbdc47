import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { plainSeries } from '../../src/evidence/series.js';
import { PeakBuffer } from '../../src/evidence/peak-buffer.js';

const pointOf = (row, score, sensors = {}) => ({
  features: Object.keys(sensors),
  cells: Float64Array.from([row, 1000 * row, score, ...Object.values(sensors).flatMap((value) => [value, -value])]),
});

describe('a trace', () => {
  it('that forgets holds the latest events, oldest first', () => {
    const trace = new PeakBuffer(4);
    for (let row = 1; row <= 10; row++) trace.add(pointOf(row, 1, { a: row }));
    expect(plainSeries(trace.read(['a']))).toMatchObject({
      rows: [7, 8, 9, 10],
      features: [{ name: 'a', values: [7, 8, 9, 10], expected: [-7, -8, -9, -10] }],
    });
  });

  it('that thins keeps its order, its whole reach and its peak, wherever it was stored and restored', () => {
    const scores = fc.array(fc.integer({ min: 0, max: 1000 }), { minLength: 1, maxLength: 300, size: 'max' });
    const property = fc.property(scores, fc.nat(300), (scores, cut) => {
      let trace = new PeakBuffer(8, 'thin');
      scores.forEach((score, row) => {
        if (row === cut) trace = PeakBuffer.restore(structuredClone(trace.snapshot()));
        trace.add(pointOf(row, score));
      });
      const { stride, scores: kept } = plainSeries(trace.read([]));
      const peaks = scores.flatMap((_, at) => (at % stride === 0 ? [Math.max(...scores.slice(at, at + stride))] : []));
      expect(kept).toEqual(peaks);
      expect(kept.length).toBeGreaterThan(Math.min(4, scores.length - 1));
    });
    fc.assert(property, { seed: 1 });
  });

  it('can keep the lowest reading of a feature in place of the highest score', () => {
    const trace = new PeakBuffer(2, 'thin');
    trace.keepExtremesOf('oil', 'low');
    [50, NaN, 20, 40, 45, 30, 44, 49].forEach((oil, row) => trace.add(pointOf(row, row, { oil })));
    expect([...trace.read(['oil']).features[0].values]).toEqual([20, 30]);
  });

  it('follows features that appear, change places and go', () => {
    const trace = new PeakBuffer(4);
    [
      { a: 1, c: 9 },
      { b: 2, a: 3 },
      { b: NaN, a: 4 },
    ].forEach((sensors, row) => trace.add(pointOf(row, NaN, sensors)));
    const { scores, features } = plainSeries(trace.read(['a', 'b', 'c']));
    expect(scores).toEqual([null, null, null]);
    expect(features.map(({ values }) => values)).toEqual([
      [1, 3, 4],
      [null, 2, null],
      [null, null, null],
    ]);
  });
});
