import { describe, expect, it } from 'vitest';
import { defaultBudgetMb, MB } from '../../../src/daemon/state/machine.js';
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

  it.each([
    ['a large machine', 4096, 32_768, 1536],
    ["the chart's container", 1024, 2048, 748],
    ['a small heap', 256, 32_768, 256],
    ['a tiny container', 128, 256, 8],
  ])('by default suits %s', (_, heap, memory, budget) => {
    expect(defaultBudgetMb({ heap: heap * MB, memory: memory * MB })).toBe(budget);
  });

  it.each([
    ['before the heap is measured', [], 600],
    ['when its keys are in the heap', [550], 550],
    ['when they are outside it', [150], 900],
    ['while the heap is tight', [800], 300],
    ['when it is tight no longer', [800, 150], 900],
  ])('lets the state grow only as far as the heap has room, %s', (_, measured, most) => {
    let held = 500;
    const [usage, keys] = [() => [held], () => 0];
    const budget = new MemoryBudget(900, usage, keys, { heap: 900, memory: 9000 });
    for (const used of measured) budget.noteHeap(used);
    const isOver = (bytes) => budget.excess((held = bytes)) > 0;
    expect([isOver(most - 1), isOver(most + 1)]).toEqual([false, true]);
  });

  it('counts a young key as it is after its last event', async () => {
    const sizeAfter = async (rounds) => {
      const rig = new Rig();
      rig.topic.append(pumps(10 * rounds, { keys: 10 }));
      const daemon = await rig.caughtUp(rig.start());
      const { keys } = daemon.owned[0].session.holding.state;
      expect([...keys.live].map((key) => key.measure())).toEqual(Array(10).fill(0));
      return daemon.partitions()[0].residentBytes;
    };
    expect(await sizeAfter(5)).toBeGreaterThan(await sizeAfter(1));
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
