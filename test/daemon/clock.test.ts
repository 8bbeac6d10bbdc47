import { describe, expect, it } from 'vitest';
import { systemClock } from '../../src/daemon/clock.js';
import { VirtualClock } from '../support/virtual-clock.js';

describe.each([
  ['the system clock', () => systemClock, (_clock, done) => done],
  ['a virtual clock', () => new VirtualClock(), (clock, done) => clock.advance(50).then(() => done)],
])('%s', (_, make, passing) => {
  it('fires its timers, but not one that was cancelled', async () => {
    const [clock, fired] = [make(), []];
    const done = new Promise((resolve) => clock.after(30, resolve));
    const [, cancel] = [20, 10, 1].map((delay) => clock.after(delay, () => fired.push(delay)));
    cancel();
    await passing(clock, done);
    expect(fired.toSorted((a, b) => a - b)).toEqual([1, 20]);
  });

  it('ends a long pause when a shorter timeout aborts it', async () => {
    const clock = make();
    const deadline = clock.timeout(10);
    await passing(clock, clock.pause(3_600_000, deadline));
    expect(deadline.reason.name).toBe('TimeoutError');
  });
});
