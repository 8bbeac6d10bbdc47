import type { Registry } from 'prom-client';
import type { DaemonApi } from '../../daemon/api.js';
import { version } from '../../base/manifest.js';
import type { MetricsSettings } from '../settings.js';
import { measureCheckpoints, measureHealth, measureInput, measureMemory, measureRefits } from './daemon.js';
import { measureDetection } from './detection.js';
import { measureFleet } from './fleet.js';
import { measureIncidents } from './incidents.js';
import { Instruments } from './instruments.js';
import { measureKeys } from './keys.js';
import { measureNotifying, type Notifying } from './notify.js';

/** Every metric of docs/metrics.md, kept current from the daemon's events or read from it at a scrape. */
export function measure(
  daemon: DaemonApi,
  dispatcher: Notifying,
  settings: MetricsSettings,
  threshold: number,
): Registry {
  const metrics = new Instruments();
  metrics.sampled('build_info', 'Always 1.', ['version'], () => [[{ version }, 1]]);
  metrics.gauge('score_threshold', 'The score from which an event is an anomaly.', () => threshold);
  measureDetection(metrics, daemon, settings);
  measureIncidents(metrics, daemon, settings.maxKeys);
  measureFleet(metrics, daemon);
  measureKeys(metrics, daemon, settings);
  measureNotifying(metrics, dispatcher, settings.maxKeys);
  measureHealth(metrics, daemon);
  measureInput(metrics, daemon);
  measureRefits(metrics, daemon);
  measureCheckpoints(metrics, daemon);
  measureMemory(metrics, daemon);
  return metrics.registry;
}
