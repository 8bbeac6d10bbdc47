import { describe, expect, it } from 'vitest';
import { earlierAlike } from '../../src/evidence/likeness.js';

const at = (minute) => (minute === null ? null : new Date(minute * 60_000).toISOString());
const finding = (key, shares) => ({
  key,
  cluster: { id: Object.keys(shares).join('+'), probability: 1 },
  contributors: Object.entries(shares).map(([feature, share]) => ({ feature, direction: 'high', share })),
});
const SHARES = { flow: 0.8, temp: 0.2 };
const incident = (id, key, from, to, shares = SHARES) => ({
  id,
  openedAt: at(from),
  closedAt: at(to),
  ...finding(key, shares),
});
const idsAlike = (among) =>
  earlierAlike({ ...finding('a', SHARES), time: at(50) }, among, 9).map(({ incident }) => incident.id);

describe('the incidents most like an anomaly', () => {
  it('are of its kind first, then share a sensor, and never have nothing in common', () => {
    const among = [
      incident('unrelated', 'a', 1, 2, { speed: 1 }),
      { ...incident('silence', 'a', 3, 4, {}), cluster: null },
      incident('one sensor', 'a', 5, 6, { flow: 1 }),
      incident('same kind', 'a', 7, 8, { flow: 0.3, temp: 0.7 }),
      incident('twin', 'a', 9, 10),
    ];
    expect(idsAlike(among)).toEqual(['twin', 'same kind', 'one sensor']);
  });

  it('are never its own, whether that is open or over, nor later ones', () => {
    const own = [incident('open', 'a', 45, null), incident('over', 'a', 45, 55), incident('ends with it', 'a', 45, 50)];
    const later = [incident('later', 'a', 60, 70), incident('later elsewhere', 'b', 51, null)];
    expect(idsAlike([...own, ...later, incident('going on elsewhere', 'b', 45, null)])).toEqual(['going on elsewhere']);
  });
});
