import type { DaemonApi } from '../../daemon/api.js';
import { Examples } from './examples.js';
import { Throughput } from './throughput.js';
import { Traces } from './traces.js';

/** What the dashboard draws and the daemon does not keep. It is bounded, and lives only in memory. */
export interface Recorded {
  traces: Traces;
  examples: Examples;
  throughput: Throughput;
}

export function record(daemon: DaemonApi, traceBytes: number): Recorded {
  const [traces, examples, throughput] = [new Traces(traceBytes), new Examples(), new Throughput()];
  daemon.events
    .on('observed', (reading, result) => {
      if (result.status !== 'skipped') traces.record(reading, result);
      if (result.anomaly) examples.add(result);
    })
    .on('published', (_partition, { results, incidents }) => {
      throughput.add(results.length);
      for (const { key } of incidents) traces.follow(key);
    })
    .on('restored', () => {
      for (const anomaly of daemon.anomalies().toReversed()) examples.add(anomaly);
    });
  return { traces, examples, throughput };
}
