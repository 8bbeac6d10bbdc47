import type { DaemonApi } from '../../daemon/api.js';
import { openIncidents } from '../census.js';
import type { Instruments } from './instruments.js';
import { labelValue, OTHER } from './labels.js';

const TYPES = ['anomaly', 'silence'];

export function measureIncidents(metrics: Instruments, daemon: DaemonApi, maxKeys: number): void {
  const countOpened = metrics.counterBy('type', 'incidents_total', 'Incidents opened.', TYPES);
  daemon.events.on('published', (_partition, { incidents }) => {
    for (const { state, type } of incidents) if (state === 'opened') countOpened(type);
  });

  metrics.sampled('open_incidents', 'Open incidents.', ['type'], () => {
    const open = openIncidents(daemon);
    return TYPES.map((type) => [{ type }, open.filter((incident) => incident.type === type).length]);
  });

  // An incident keeps its series until it closes: other labels would be another alert, and page someone twice.
  const series = new Map<string, Record<'key' | 'type' | 'cluster', string>>();
  metrics.sampled('incident_open', '1 while the key has an open incident.', ['key', 'type', 'cluster'], () => {
    const open = openIncidents(daemon).reverse();
    const ids = new Set(open.map(({ id }) => id));
    for (const id of series.keys()) if (!ids.has(id)) series.delete(id);
    return open.map(({ id, key, type, cluster }) => {
      if (series.size < maxKeys && !series.has(id)) {
        series.set(id, { key: labelValue(key), type, cluster: labelValue(cluster?.id ?? '') });
      }
      return [series.get(id) ?? { key: OTHER, type, cluster: OTHER }, 1];
    });
  });
}
