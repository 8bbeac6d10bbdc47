import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import '../../../src/adapters/kafka/workarounds.js';

// The other work-arounds need a broker: see test/integration/kafka.
describe("kafkajs's request queue", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  const createQueue = () =>
    new RequestQueue({
      logger: { debug() {} },
      requestTimeout: 1000,
      maxInFlightRequests: null,
      enforceRequestTimeout: true,
      isConnected: () => true,
    });

  it('keeps no timer while it is empty', () => {
    createQueue().checkPendingRequests();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('still ends a request that gets no answer', () => {
    const queue = createQueue();
    const reject = vi.fn();
    queue.scheduleRequestTimeoutCheck();
    queue.push({ entry: { correlationId: 1, reject }, expectResponse: true, sendRequest() {} });
    vi.advanceTimersByTime(1000);
    expect(reject).not.toHaveBeenCalled();

    vi.advanceTimersByTime(1000);
    expect(reject.mock.calls).toMatchObject([[{ name: 'KafkaJSRequestTimeoutError' }]]);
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
