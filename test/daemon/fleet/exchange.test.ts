import { expect, it, onTestFinished } from 'vitest';
import { Exchange } from '../../../src/daemon/fleet/exchange.js';
import { decodePart } from '../../../src/formats/snapshot-codec.js';
import { reported } from '../../notify/support.js';
import { recordedReporting } from '../../support/reporting.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { MemoryStore } from '../support/memory-ports.js';

it("passes a partition's report to a peer, in the shape that earlier releases read", async () => {
  const [store, clock, stop] = [new MemoryStore(), new VirtualClock(), new AbortController()];
  onTestFinished(() => stop.abort());
  const [id, incidents] = ['telemetry/0', [reported('pump')]];
  const report = { partition: id, sending: 1, incidents, roll: [] };
  const partition = { log: { id, revoked: stop.signal }, session: { report: () => report } };
  const [, peer] = [
    { owned: () => [partition], peers: () => [{ partitions: [] }] },
    { owned: () => [], peers: () => [{ partitions: [id] }] },
  ].map((view) => {
    const exchange = new Exchange(store.port(), recordedReporting().log, clock, view);
    void exchange.run(stop.signal);
    return exchange;
  });

  await clock.advance(3000);
  expect(peer.reports()).toEqual([report]);
  const stored = decodePart(store.of(`@report/${id}`).get('report'));
  expect(stored).toEqual({ partition: id, sending: 1, findings: incidents, roll: [] });
});
