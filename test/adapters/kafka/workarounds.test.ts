import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import '../../../src/adapters/kafka/workarounds.js';

// The other work-arounds need a broker: see test/integration/kafka.
describe("kafkajs's request queue", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  const createQueue = () =>
    new RequestQueue({ logger: { debug() {} }, requestTimeout: 1000, maxInFlightRequests: null });

  it('keeps no timer while it is empty', () => {
    createQueue().checkPendingRequests();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('still sends a request that a quota held back', () => {
    const queue = createQueue();
    const sendRequest = vi.fn();
    queue.maybeThrottle(500);
    queue.push({ entry: { correlationId: 1 }, expectResponse: true, sendRequest });
    expect(sendRequest).not.toHaveBeenCalled();

    vi.advanceTimersByTime(500);
    expect(sendRequest).toHaveBeenCalledOnce();
    expect(vi.getTimerCount()).toBe(0);
  });
});
