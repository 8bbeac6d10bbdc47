import { describe, expect, it } from 'vitest';
import { Traces } from '../../../src/server/history/traces.js';

const BUDGET = 32 * 1024 * 1024;
const EIGHT = [...'abcdefgh'];

function feed(traces, key, events, { features = EIGHT, score = () => 1, from = 0 } = {}) {
  for (let time = from; time < from + events; time++) {
    traces.record({ key, time, features, values: features.map(() => time) }, { score: score(time) });
  }
}

describe('the traces of the keys', () => {
  it('hold the latest events, oldest first', () => {
    const traces = new Traces(BUDGET);
    feed(traces, 'pump', 1000);
    const { times, features } = traces.get('pump', 'recent').read(['b']);
    expect(times).toEqual(Array.from({ length: 360 }, (_, index) => 640 + index));
    expect(features).toEqual([{ name: 'b', values: times }]);
  });

  it('keep a single spike long after it has left the recent ones', () => {
    const traces = new Traces(BUDGET);
    feed(traces, 'pump', 9000, { score: (time) => (time < 256 ? null : time === 1234 ? 9 : 1) });
    const { times, scores, features } = traces.get('pump', 'long').read(['a']);
    const peak = scores.indexOf(9);
    expect([times[peak], features[0].values[peak], scores[0], scores.length]).toEqual([1234, 1234, null, 300]);
  });

  it('follow features that appear, change places and go', () => {
    const traces = new Traces(BUDGET);
    const record = (row) =>
      traces.record({ key: 'k', time: null, features: Object.keys(row), values: Object.values(row) }, { score: null });
    [{ a: 1 }, { b: 2, a: 3 }, { b: NaN }].forEach(record);
    expect(traces.get('k', 'recent').read(['a', 'b'])).toEqual({
      stride: 1,
      times: [null, null, null],
      scores: [null, null, null],
      features: [
        { name: 'a', values: [1, 3, null] },
        { name: 'b', values: [null, 2, null] },
      ],
    });
  });

  it('give each of 10,000 keys a few points, and a followed key its full length', () => {
    const traces = new Traces(BUDGET);
    const keys = Array.from({ length: 10_000 }, (_, index) => `key-${index}`);
    for (const key of keys) feed(traces, key, 20);
    const lengths = keys.map((key) => traces.get(key, 'recent').read([]).times.length);
    expect(new Set(lengths)).toEqual(new Set([20, 12]));

    traces.follow('key-9000');
    feed(traces, 'key-9000', 100, { from: 20 });
    expect(traces.get('key-9000', 'recent').read([]).times).toHaveLength(112);
  });

  it.each([0, 10_000, 1_000_000])('stay within a budget of %d bytes, however many and wide the keys', (budget) => {
    const traces = new Traces(budget);
    const keys = Array.from({ length: 3000 }, (_, index) => `key-${index}`);
    keys.forEach((key, index) => {
      feed(traces, key, 1);
      if (index % 7 === 0) traces.follow(key);
      feed(traces, key, 1, { features: Array.from({ length: index % 200 }, (_, column) => `f${column}`) });
    });
    const held = new Set(keys.flatMap((key) => [traces.get(key, 'recent'), traces.get(key, 'long')]));
    const bytes = [...held].reduce((total, trace) => total + (trace?.cells.byteLength ?? 0), 0);
    expect(bytes).toBeLessThanOrEqual(budget);
  });
});
