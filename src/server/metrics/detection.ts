import type { DaemonApi } from '../../daemon/api.js';
import { LEARNING_REASONS, PAGING_REASONS } from '../../detector/messages.js';
import { countKeys } from '../census.js';
import type { MetricsSettings } from '../settings.js';
import type { Instruments } from './instruments.js';
import { cappedLabel } from './labels.js';

const STATUSES = ['scored', 'warming', 'skipped'] as const;
const SCORES = [0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 12, 20];

export function measureDetection(metrics: Instruments, daemon: DaemonApi, settings: MetricsSettings): void {
  // Plain numbers, because a labelled counter would hash its labels for every event.
  const events = { scored: 0, warming: 0, skipped: 0 };
  metrics.sampled('events_total', 'Results published.', ['status'], () =>
    STATUSES.map((status) => [{ status }, events[status]]),
  );
  metrics.sampled('keys', 'Keys of this replica.', ['status'], () =>
    Object.entries(countKeys(daemon)).map(([status, keys]) => [{ status }, keys]),
  );
  const scores = metrics.histogram('score', 'Scores: -log10 of the chance that a normal event is as unusual.', SCORES);
  const anomalies = metrics.counter('anomalies_total', 'Anomalous events.');
  const byKind = new Map<string, number>();
  const countCluster = (kind: string) => byKind.set(kind, (byKind.get(kind) ?? 0) + 1);
  metrics.sampled('cluster_anomalies_total', 'Anomalies by kind.', ['cluster', 'kind'], () =>
    Array.from(byKind, ([kind, count]) => [{ cluster: kind, kind }, count]),
  );
  const countFeature = metrics.counterBy('feature', 'feature_anomalies_total', 'Anomalies by first contributor.');
  const clusterLabel = cappedLabel(settings.maxClusters);
  const featureLabel = cappedLabel(settings.maxFeatures);

  const learning = new Map(LEARNING_REASONS.map((reason) => [reason, { count: 0 }]));
  const paging = new Map(PAGING_REASONS.map((reason) => [reason, { count: 0 }]));
  const byReason = (counts: Map<string, { count: number }>) => () =>
    Array.from(counts, ([reason, { count }]): [{ reason: string }, number] => [{ reason }, count]);
  metrics.sampled(
    'learning_decisions_total',
    'Events, by why they were learned or not.',
    ['reason'],
    byReason(learning),
  );
  metrics.sampled('paging_decisions_total', 'Anomalies, by why they paged or not.', ['reason'], byReason(paging));

  daemon.events.on('observed', (_row, _result, _point, reasons) => {
    if (reasons.learning) learning.get(reasons.learning)!.count++;
    if (reasons.paging) paging.get(reasons.paging)!.count++;
  });
  daemon.events.on('published', (_partition, { results }) => {
    for (const { status, score, anomaly, cluster, contributors } of results) {
      events[status]++;
      if (score !== null) scores.observe(score);
      if (!anomaly) continue;
      anomalies.inc();
      if (cluster) countCluster(clusterLabel(cluster.id));
      if (contributors.length > 0) countFeature(featureLabel(contributors[0].feature));
    }
  });
}
