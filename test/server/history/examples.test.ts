import { describe, expect, it } from 'vitest';
import { Examples, varied } from '../../../src/server/history/examples.js';

const anomaly = (id, key, cluster) => ({ id: String(id), key, time: null, cluster: { id: cluster } });

describe('the examples of anomalies', () => {
  it('keep a rare kind through a flood of another', () => {
    const examples = new Examples();
    examples.add(anomaly('rare', 'pump', 'flow:low'));
    for (let id = 0; id < 5000; id++) examples.add(anomaly(id, 'pump', 'temp:high'));
    expect(varied(examples.list(), 2).map(({ id }) => id)).toEqual(['4999', 'rare']);
  });

  it('keep something of each earlier run through a long one', () => {
    const examples = new Examples();
    for (const [day, length] of [20, 20, 2000].entries()) {
      for (let second = 0; second < length; second++) {
        const time = new Date(Date.UTC(2026, 0, 1 + day, 0, 0, second)).toISOString();
        examples.add({ ...anomaly(time, 'pump', 'flow:low'), time });
      }
    }
    expect(new Set(examples.list().map(({ time }) => time.slice(8, 10)))).toEqual(new Set(['03', '02', '01']));
  });

  it('take a replayed anomaly once', () => {
    const examples = new Examples();
    for (const id of [1, 2, 1, 2]) examples.add(anomaly(id, 'pump', 'flow:low'));
    expect(examples.list()).toHaveLength(2);
  });

  it('are bounded when every key is new', () => {
    const examples = new Examples();
    for (let id = 0; id < 5000; id++) examples.add(anomaly(id, `key-${id}`, 'flow:low'));
    expect(examples.list()).toHaveLength(250);
  });
});
