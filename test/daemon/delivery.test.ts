import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MOST_UNCOMMITTED } from '../../src/daemon/partition/resume.js';
import { SUPPORT_METHODS } from '../../src/extremes/support.js';
import { pumps, withoutRepeats } from './support/events.js';
import { MemoryTopic } from './support/memory-ports.js';
import { Rig, eventually, problemOf } from './support/rig.js';

const EVENTS = pumps(1500);
const TINY_MEMORY = { memoryMb: 0.001 };

function expectUndisturbed(rig) {
  const { results, incidents } = rig.expected();
  expect(results.some(({ anomaly }) => anomaly)).toBe(true);
  expect(withoutRepeats(rig.results)).toEqual(results);
  expect(withoutRepeats(rig.incidents)).toEqual(incidents);
}

describe('the results of the daemon', () => {
  it('equal those of the library for any stops, batch sizes, scope and memory, with no repeats', async () => {
    const scenario = fc.record({
      cuts: fc.array(fc.nat(EVENTS.length), { maxLength: 5 }),
      batchSizes: fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1, maxLength: 4 }),
      scope: fc.constantFrom('key', 'shared'),
      state: fc.constantFrom({}, TINY_MEMORY),
    });
    const property = fc.asyncProperty(scenario, async ({ cuts, batchSizes, scope, state }) => {
      const rig = new Rig({ model: { scope, window: 512 }, state });
      rig.topic.batchSizes = batchSizes;
      for (const cut of [...cuts.sort((a, b) => a - b), EVENTS.length]) {
        rig.topic.append(EVENTS.slice(rig.topic.end, cut));
        await rig.runThrough();
      }
      expectUndisturbed(rig);
      expect(rig.results).toHaveLength(EVENTS.length);
    });
    await fc.assert(property, { seed: 5, numRuns: 12 });
  });

  it('survive crashes before and after any step, and each repeat is identical', async () => {
    const crash = fc.record({
      when: fc.constantFrom('before', 'after'),
      step: fc.constantFrom('publish', 'commit', 'write', 'fit', 'read'),
      nth: fc.integer({ min: 1, max: 4 }),
    });
    const property = fc.asyncProperty(
      fc.array(crash, { minLength: 2, maxLength: 4 }),
      fc.boolean(),
      async (crashes, tight) => {
        const rig = new Rig({ state: { checkpointEvery: '10ms', ...(tight && TINY_MEMORY) } });
        rig.topic.batchSizes = [60];
        for (const { when, step, nth } of crashes) {
          rig.topic.append(EVENTS.slice(rig.topic.end, rig.topic.end + 350));
          let left = nth;
          const daemon = rig.start({ faults: { [when]: (name) => name === step && --left === 0 && daemon.crash() } });
          await eventually('the crash', () => left <= 0 || daemon.partitions()[0].offset === rig.topic.end);
          daemon.crash();
        }
        rig.topic.append(EVENTS.slice(rig.topic.end));
        await rig.runThrough();
        expectUndisturbed(rig);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 12 });
  });

  it.each(SUPPORT_METHODS)('name the faulty sensors with the estimator %s, across a restart', async (estimator) => {
    const rig = new Rig({ model: { estimator } });
    for (const half of [EVENTS.slice(0, 1010), EVENTS.slice(1010)]) {
      rig.topic.append(half);
      await rig.runThrough();
    }
    expectUndisturbed(rig);
    expect(rig.results[1402]).toMatchObject({ anomaly: true, cluster: { id: 'flow:low+temp:high' } });
  });

  it('are not published again below the committed offset', async () => {
    const rig = new Rig();
    rig.topic.append(EVENTS.slice(0, 900));
    const first = rig.start();
    await eventually('the commit', () => rig.topic.committed === 900);
    first.crash();
    rig.topic.append(EVENTS.slice(900));
    await rig.runThrough();
    expect(rig.results).toEqual(rig.expected().results);
  });

  it('cross gaps in the offsets that are wider than the limit on uncommitted results', async () => {
    const rig = new Rig();
    rig.topic.append(EVENTS.slice(0, 5), { gap: MOST_UNCOMMITTED * 2 });
    rig.topic.append(EVENTS.slice(5), { gap: 2 });
    await rig.runThrough();
    expectUndisturbed(rig);
    expect(rig.topic.committed).toBe(rig.topic.end);
  });

  it.each([
    ['publish', 'output-unavailable'],
    ['commit', 'input-unavailable'],
    ['claim', 'store-unavailable'],
    ['read', 'store-unavailable'],
    ['write', 'store-unavailable'],
  ])('wait out an outage of %s, which is reported as %s', async (step, code) => {
    const rig = new Rig();
    rig.topic.append(EVENTS.slice(0, 900));
    await rig.runThrough();
    rig.topic.append(EVENTS.slice(900));
    rig.options = { state: { checkpointEvery: '10ms' } };
    let down = true;
    const daemon = rig.start({
      faults: { before: (name) => down && name === step && Promise.reject(new Error('No')) },
    });
    expect(await problemOf(daemon, code)).toMatchObject({ blocking: true, message: expect.stringContaining('No') });
    down = false;
    await (await rig.caughtUp(daemon)).stop();
    expect(rig.results).toEqual(rig.expected().results);
    expect(rig.deadLetters).toEqual([]);
  });
});

describe('a partition', () => {
  it('stops reading while the sink is stuck, and neither commits nor checkpoints past it', async () => {
    const rig = new Rig({ state: { checkpointEvery: '10ms' } });
    rig.topic.append(pumps(20_000));
    const gate = deferred();
    const daemon = rig.start({ faults: { before: (name) => name === 'publish' && gate.promise } });
    let steady = 0;
    let last = null;
    await eventually('reading to stop', () => {
      const { offset } = daemon.partitions()[0];
      [steady, last] = [offset > 0 && offset === last ? steady + 1 : 0, offset];
      return steady > 50;
    });
    expect(last).toBeLessThan(6000);
    expect(rig.topic.committed).toBeNull();
    expect(rig.store.writes).toHaveLength(1);
    gate.resolve();
    await (await rig.caughtUp(daemon)).stop();
    expect(rig.results).toHaveLength(20_000);
  });

  it('that waits for a fit does not hold up another', async () => {
    const rig = new Rig({}, [new MemoryTopic('telemetry/0'), new MemoryTopic('telemetry/1')]);
    const gate = deferred();
    let fits = 0;
    const daemon = rig.start({ faults: { before: (name) => name === 'fit' && ++fits === 1 && gate.promise } });
    rig.topics[0].append(pumps(1500, { keys: 1 }));
    await eventually('the first fit', () => fits === 1);
    rig.topics[1].append(EVENTS);
    await eventually('the other partition', () => daemon.partitions()[1].offset === EVENTS.length);
    expect(daemon.partitions()[0].offset).toBeLessThan(1500);
    gate.resolve();
    await (await rig.caughtUp(daemon)).stop();
    expect(rig.results.filter(({ id }) => id.startsWith('telemetry/0'))).toEqual(rig.expected().results);
  });

  it('is handed over without repeats when it is revoked', async () => {
    const rig = new Rig();
    rig.topic.append(EVENTS);
    const first = rig.start({ faults: { after: (name) => name === 'publish' && first.revoke() } });
    await problemOf(first, 'rebalancing');
    await first.stop();
    await rig.runThrough();
    expect(rig.results).toEqual(rig.expected().results);
  });

  it.each([
    ['from memory when it comes straight back', 0, 0],
    ['from the store when another replica has had it', 200, 2],
  ])('carries on %s', async (_, elsewhere, loads) => {
    const rig = new Rig();
    rig.topic.append(EVENTS.slice(0, 900));
    const daemon = await rig.caughtUp(rig.start());
    let loaded = 0;
    daemon.events.on('moved', (_direction, keys) => (loaded += keys));
    daemon.revoke();
    await eventually('the last checkpoint', () => daemon.partitions()[0].offset === null);
    rig.topic.append(EVENTS.slice(900, 900 + elsewhere));
    if (elsewhere > 0) await rig.runThrough();
    daemon.assignAll();
    rig.topic.append(EVENTS.slice(rig.topic.end));
    await (await rig.caughtUp(daemon)).stop();
    expect(rig.results).toEqual(rig.expected().results);
    expect(loaded).toBe(loads);
  });

  it('halts on a bug, and neither skips the event nor makes it a dead letter', async () => {
    const rig = new Rig();
    rig.topic.append(EVENTS);
    const daemon = rig.start();
    const bug = ({ id }) => id === 'telemetry/0/700' && undefined.property;
    daemon.events.on('observed', bug);
    await problemOf(daemon, 'internal-error');
    expect(daemon.health().ready).toBe(false);
    daemon.events.off('observed', bug);
    await (await rig.caughtUp(daemon)).stop();
    expectUndisturbed(rig);
    expect(rig.deadLetters).toEqual([]);
  });
});

function deferred() {
  let resolve;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}
