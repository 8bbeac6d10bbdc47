import { describe, expect, it } from 'vitest';
import { Examples, varied } from '../../../src/server/history/examples.js';

const anomaly = (id, key, cluster) => ({ id: String(id), key, cluster: { id: cluster } });

describe('the examples of anomalies', () => {
  it('keep a rare kind through a flood of another', () => {
    const examples = new Examples();
    examples.add(anomaly('rare', 'pump', 'flow:low'));
    for (let id = 0; id < 5000; id++) examples.add(anomaly(id, 'pump', 'temp:high'));
    expect(varied(examples.list(), 3).map(({ id }) => id)).toEqual(['4999', '4998', 'rare']);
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
