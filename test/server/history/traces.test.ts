import { describe, expect, it } from 'vitest';
import { PeakBuffer } from '../../../src/evidence/peak-buffer.js';
import { Traces } from '../../../src/server/history/traces.js';

const EIGHT = [...'abcdefgh'];

function tracesOf(budget = 2 ** 20) {
  const leadUps = new Map();
  const traces = new Traces(budget, { leadUp: (key) => leadUps.get(key) });
  function feed(key, events, { features = EIGHT, score = () => 1 } = {}) {
    if (!leadUps.has(key)) leadUps.set(key, new PeakBuffer(12));
    for (let time = 0; time < events; time++) {
      const point = {
        features,
        cells: Float64Array.from([time, time, score(time), ...features.flatMap(() => [time, 0])]),
      };
      leadUps.get(key).add(point);
      traces.record(key, point);
    }
  }
  return { traces, feed, leadUps };
}

describe('the traces of the keys', () => {
  it('hold the latest events, and a single spike long after it has left them', () => {
    const { traces, feed } = tracesOf();
    feed('pump', 9000, { score: (time) => (time < 256 ? NaN : time === 1234 ? 9 : 1) });
    expect([...traces.get('pump', 'recent').read([]).times]).toEqual(Array.from({ length: 360 }, (_, i) => 8640 + i));
    const { times, scores, features } = traces.get('pump', 'long').read(['a']);
    const peak = scores.indexOf(9);
    expect([times[peak], features[0].values[peak], scores[0], scores.length]).toEqual([1234, 1234, NaN, 300]);
  });

  it('give a key that there is no room for its lead-up, and its full length once it is followed', () => {
    const { traces, feed } = tracesOf();
    for (let index = 0; index < 100; index++) feed(`key-${index}`, 20);
    expect([traces.get('key-0', 'recent').length, traces.get('key-90', 'recent').length]).toEqual([20, 12]);

    traces.follow('key-90');
    feed('key-90', 100);
    expect(traces.get('key-90', 'recent').length).toBe(112);
  });

  it.each([0, 100_000, 1_000_000])('stay within a budget of %d bytes, however many and wide the keys', (budget) => {
    const { traces, feed, leadUps } = tracesOf(budget);
    for (let index = 0; index < 40; index++) {
      feed(`key-${index}`, 1);
      if (index % 7 === 0) traces.follow(`key-${index}`);
      feed(`key-${index}`, 360, { features: Array.from({ length: index }, (_, column) => `f${column}`) });
    }
    const held = [...leadUps].flatMap(([key, leadUp]) =>
      [traces.get(key, 'recent'), traces.get(key, 'long')].filter((trace) => trace !== leadUp),
    );
    expect(held.reduce((total, { bytes }) => total + bytes, 0)).toBeLessThanOrEqual(budget);
  });
});
