import { describe, expect, it } from 'vitest';
import { pumps } from './support/events.js';
import { eventually, problemOf, Rig } from './support/rig.js';

describe('a partition that stands still', () => {
  it('is a problem only while it has lag, even if its source tells of none', async () => {
    const rig = new Rig({ limits: { stall: '60ms' } });
    const { topic } = rig;
    const log = topic.log.bind(topic);
    let [looks, release] = [0, null];
    const released = new Promise((resolve) => (release = resolve));
    topic.log = (...args) => {
      const real = log(...args);
      async function* read(...from) {
        await released;
        yield* real.read(...from);
      }
      return { ...real, read, position: () => (looks++, real.position()) };
    };

    const daemon = rig.start();
    await eventually('it has been idle for long', () => looks > 10);
    expect(daemon.health().problems).toEqual([]);

    topic.append(pumps(5));
    expect(await problemOf(daemon, 'partition-stalled')).toMatchObject({ blocking: true, partition: topic.id });
    release();
    await rig.caughtUp(daemon);
  });
});
