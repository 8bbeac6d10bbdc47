import type { DaemonApi, KeySummary } from '../../daemon/api.js';
import { cellsFor } from '../../evidence/peak-buffer.js';
import { wildcard } from '../../base/wildcard.js';
import type { MetricsSettings } from '../settings.js';
import type { Instruments, Sample } from './instruments.js';
import { cappedLabel, labelValue, OTHER } from './labels.js';

/** What is known of single keys. It is all read at a scrape, and so costs an event nothing. */
export function measureKeys(metrics: Instruments, daemon: DaemonApi, settings: MetricsSettings): void {
  const census = oncePerScrape(() => censusOf(daemon.keys(), settings.maxKeys));
  metrics.gauge('muted_keys', 'Keys that open no incidents.', () => census().muted);
  metrics.gauge('frozen_keys', 'Keys that learn nothing.', () => census().frozen);
  metrics.sampled('key_score', "The key's latest score.", ['key'], () => {
    const { shown, highestOther } = census();
    const scores = [...shown].map(([key, score]) => [labelValue(key), score] as const);
    return [...scores, [OTHER, highestOther] as const].flatMap(([key, score]) => (score < 0 ? [] : [[{ key }, score]]));
  });

  const patterns = settings.features.map(wildcard);
  const featureLabel = cappedLabel(settings.maxFeatures);
  const sensors = (side: 0 | 1) => () =>
    [...(patterns.length > 0 ? census().shown.keys() : [])].flatMap((key) => {
      const leadUp = daemon.leadUp(key);
      if (!leadUp?.length) return [];
      const { features, cells } = leadUp.at(-1);
      return features.flatMap((name, index): Sample<'key' | 'feature'>[] => {
        const value = cells[cellsFor(index) + side];
        if (!Number.isFinite(value) || !patterns.some((fits) => fits(name))) return [];
        // Readings of different sensors do not add up to anything.
        const feature = featureLabel(name);
        return feature === OTHER ? [] : [[{ key: labelValue(key), feature }, value]];
      });
    });
  metrics.sampled('feature_value', 'The latest reading of a chosen feature.', ['key', 'feature'], sensors(0));
  metrics.sampled('feature_expected', 'What was expected of that reading.', ['key', 'feature'], sensors(1));
}

/** Keys with an open fault get a series first, and then those that were seen first. A key with no score has -1. */
function censusOf(keys: Iterable<KeySummary>, most: number) {
  const [faulty, healthy]: [string, number][][] = [[], []];
  let [muted, frozen, highestOther] = [0, 0, -1];
  for (const summary of keys) {
    muted += Number(summary.muted);
    frozen += Number(summary.frozen);
    const group = summary.incident?.type === 'anomaly' ? faulty : healthy;
    if (group.length < most) group.push([summary.key, summary.lastScore ?? -1]);
    else highestOther = Math.max(highestOther, summary.lastScore ?? -1);
  }
  const ranked = [...faulty, ...healthy];
  for (const [, score] of ranked.slice(most)) highestOther = Math.max(highestOther, score);
  return { muted, frozen, shown: new Map(ranked.slice(0, most)), highestOther };
}

/** A scrape reads all its series in one turn of the event loop. */
function oncePerScrape<T>(read: () => T): () => T {
  let known: T | undefined;
  return () => {
    if (known === undefined) queueMicrotask(() => (known = undefined));
    return (known ??= read());
  };
}
