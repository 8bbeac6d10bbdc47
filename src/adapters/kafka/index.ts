import type { Sink } from '../../daemon/ports/sink.js';
import type { Source } from '../../daemon/ports/source.js';
import type { Reporting } from '../../daemon/problems.js';
import { tlsOptions } from '../tls.js';
import { KafkaProducer } from './producer.js';
import type { KafkaSettings } from './settings.js';
import { KafkaSink } from './sink.js';
import { KafkaSource } from './source.js';

/** Returns at once, without connecting. Throws `ConfigError` when a TLS file is unusable. */
export function createKafka(settings: KafkaSettings, reporting: Reporting): { source: Source; sink: Sink } {
  tlsOptions(settings.tls, 'kafka');
  const { scores, anomalies, incidents, deadLetters } = settings.topics;
  const producer = new KafkaProducer(settings, [scores, anomalies, incidents, deadLetters], reporting.log);
  return {
    source: new KafkaSource(settings, reporting, () => producer.prepare()),
    sink: new KafkaSink(producer, settings.topics),
  };
}
