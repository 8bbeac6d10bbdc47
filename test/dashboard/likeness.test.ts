import { describe, expect, it } from 'vitest';
import { mostAlike } from '../../src/dashboard/live/likeness.js';

const anomaly = (id, key, shares) => ({
  id,
  key,
  time: null,
  cluster: { id: Object.keys(shares).join('+'), probability: 1 },
  contributors: Object.entries(shares).map(([feature, share]) => ({ feature, direction: 'high', share })),
});
const idsAlike = (...call) => mostAlike(...call).map(({ other }) => other.id);

describe('the anomalies most like one', () => {
  const own = anomaly('own', 'a', { flow: 0.8, temp: 0.2 });

  it('are of its kind first, then share a sensor, and never have nothing in common', () => {
    const among = [
      anomaly('unrelated', 'a', { speed: 1 }),
      anomaly('one sensor', 'a', { flow: 1 }),
      anomaly('same kind', 'a', { flow: 0.3, temp: 0.7 }),
      anomaly('twin', 'a', { flow: 0.8, temp: 0.2 }),
      own,
    ];
    expect(idsAlike(own, among, 9)).toEqual(['twin', 'same kind', 'one sensor']);
  });

  it('include other keys before a second event of the same one', () => {
    const twins = ['first', 'second'].map((id) => anomaly(id, 'a', { flow: 0.8, temp: 0.2 }));
    const elsewhere = anomaly('elsewhere', 'b', { flow: 0.6, temp: 0.4 });
    expect(idsAlike(own, [...twins, elsewhere], 2)).toEqual(['first', 'elsewhere']);
  });
});
