import { describe, expect, it } from 'vitest';
import { KindLabels } from '../../../src/detector/kinds/labels.js';

const [HOT, BOTH, LOW] = ['temp:high', 'flow:low+temp:high', 'flow:low'];
const fresh = () => new KindLabels({ clusterNames: [] });
const alternatives = [
  { id: LOW, probability: 0.125 },
  { id: BOTH, probability: 0.25 },
];
const message = { cluster: { id: HOT, features: ['temp'], probability: 0.5, known: true, alternatives } };

it('a kind with a name or a handling is listed, though no key remembers it', () => {
  const kinds = fresh();
  kinds.name('a\\+b:c:high+d:low', 'Odd');
  kinds.handle(LOW, { action: 'ignore' });
  expect(kinds.list()).toMatchObject([
    {
      name: 'Odd',
      count: 0,
      features: [
        { feature: 'a+b:c', direction: 'high' },
        { feature: 'd', direction: 'low' },
      ],
    },
    { id: LOW, name: null, handling: { action: 'ignore' } },
  ]);
});

describe('a merged kind', () => {
  it("goes by the other's id, name and handling, until they are parted", () => {
    const kinds = fresh();
    kinds.handle(HOT, { action: 'ignore' });
    kinds.name(BOTH, 'Blockage');
    kinds.merge(HOT, BOTH);
    expect(new KindLabels(kinds.snapshot()).apply(message).cluster).toEqual({
      id: BOTH,
      features: ['flow', 'temp'],
      probability: 0.75,
      known: true,
      name: 'Blockage',
      alternatives: [alternatives[0]],
    });
    expect(kinds.list()).toMatchObject([{ id: BOTH, merged: [HOT] }]);
    kinds.merge(HOT, null);
    expect(kinds.apply(message).cluster).toEqual({ ...message.cluster, handling: { action: 'ignore' } });
  });

  it('follows a further merge, but never in a circle', () => {
    const kinds = fresh();
    kinds.merge(HOT, BOTH);
    kinds.merge(BOTH, LOW);
    expect(kinds.resolve(HOT)).toBe(LOW);
    expect(() => kinds.merge(LOW, HOT)).toThrow(/already merged/);
    expect(() => kinds.merge(LOW, LOW)).toThrow(/itself/);
    expect(() => kinds.merge(LOW, 'Blockage')).toThrow(/not the id/);
  });
});

it('a form is stale if it would erase a handling that it did not show', () => {
  const kinds = fresh();
  const [theirs, mine] = [{ action: 'ticket', note: 'Call the fitter' }, { action: 'ignore' }];
  expect(kinds.isStale(HOT, null, mine)).toBe(false);
  kinds.handle(HOT, theirs);
  expect(kinds.isStale(HOT, null, mine)).toBe(true);
  expect(kinds.isStale(HOT, { action: 'ticket' }, null)).toBe(true);
  expect(kinds.isStale(HOT, { ...theirs }, mine)).toBe(false);
  expect(kinds.isStale(HOT, null, { ...theirs })).toBe(false);
});
