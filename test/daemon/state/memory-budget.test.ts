import { describe, expect, it } from 'vitest';
import { MemoryBudget } from '../../../src/daemon/state/memory-budget.js';
import { pumps } from '../support/events.js';
import { Rig } from '../support/rig.js';

describe('the memory budget', () => {
  const excesses = (usage) => usage.map((own) => new MemoryBudget(1000, () => usage).excess(own));

  it('lets a partition use what the others leave', () => {
    expect(excesses([900, 50])).toEqual([0, 0]);
  });

  it('takes back from the partitions that are past their part, and leaves room to grow', () => {
    expect(excesses([900, 150])).toEqual([250, 0]);
    expect(excesses([600, 450])).toEqual([200, 0]);
  });

  it('moves the longest idle keys to the store, and keeps the rest within the budget', async () => {
    const rig = new Rig({ state: { memoryMb: 1 } });
    rig.topic.batchSizes = [20];
    rig.topic.append(pumps(1000, { keys: 1000 }).flatMap((event, i) => [event, { key: 'busy', flow: i }]));
    const daemon = rig.start();
    let loaded = 0;
    daemon.events.on('moved', (direction, keys) => (loaded += direction === 'loaded' ? keys : 0));
    await (await rig.caughtUp(daemon)).command('busy', { type: 'mute' });
    const [{ keys, residentKeys, residentBytes }] = daemon.partitions();
    expect([keys, loaded]).toEqual([1001, 0]);
    expect(residentKeys).toBeLessThan(1000);
    expect(residentBytes).toBeLessThanOrEqual(2 ** 20);
  });
});
