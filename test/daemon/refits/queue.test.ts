import { describe, expect, it } from 'vitest';
import { systemClock } from '../../../src/daemon/clock.js';
import { RefitQueue } from '../../../src/daemon/refits/queue.js';
import { pumps, withoutRepeats } from '../support/events.js';
import { Rig, eventually, problemOf } from '../support/rig.js';

/** A job here is a word that says what its fit does. */
function queueOf(trips = []) {
  const run = async (jobs, signal) => {
    trips.push(jobs.join());
    if (jobs.includes('hang')) await new Promise((_, reject) => signal.addEventListener('abort', reject));
    if (jobs.includes('die')) throw new Error('worker exited');
    return jobs.map((outcome) => ({ outcome, seconds: 0 }));
  };
  return new RefitQueue({ run, close: async () => {} }, { workers: 1, timeout: '20ms' }, systemClock);
}

describe('the refit queue', () => {
  it('runs an urgent job first, drops a cancelled one, and sends quick ones together', async () => {
    const trips = [];
    const queue = queueOf(trips);
    const [a, b, , d, e] = ['a', 'b', 'c', 'd', 'e'].map((job) => queue.run(job));
    queue.hurry('e');
    expect([queue.cancel('a'), queue.cancel('c')]).toEqual([false, true]);
    await Promise.all([a, b, d, e]);
    expect(trips).toEqual(['a', 'e', 'b,d']);
  });

  it.each([
    ['hang', 'refit.timeout (20ms)'],
    ['die', 'worker exited'],
  ])('fails only the job that makes its batch %s', async (job, failure) => {
    const queue = queueOf();
    const attempts = await Promise.all(['first', job, 'innocent'].map((name) => queue.run(name)));
    expect(attempts).toMatchObject([{}, { failure: expect.stringContaining(failure) }, { outcome: 'innocent' }]);
  });
});

describe('a failed fit', () => {
  it('is checkpointed before later results are published, so a replay that could fit does not differ', async () => {
    const rig = new Rig();
    rig.topic.append(pumps(1200, { keys: 1 }));
    const workers = {
      run: async (jobs) => jobs.map(() => ({ failure: 'singular', seconds: 0 })),
      close: async () => {},
    };
    const daemon = rig.start({ workers, faults: { before: (step) => step === 'commit' && new Promise(() => {}) } });
    expect(await problemOf(daemon, 'refit-failed')).toMatchObject({ blocking: false });
    await eventually('all the results', () => rig.results.length === 1200);
    daemon.crash();
    await rig.runThrough();
    expect(rig.results.length).toBeGreaterThan(1200);
    expect(withoutRepeats(rig.results)).toHaveLength(1200);
    expect(withoutRepeats(rig.results)).not.toEqual(rig.expected().results);
  });
});
