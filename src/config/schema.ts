import { z } from 'zod';
import { kafkaSettingsSchema } from '../adapters/kafka/settings.js';
import { redisSettingsSchema } from '../adapters/redis/settings.js';
import { schemaRegistrySettingsSchema } from '../adapters/schema-registry/settings.js';
import { daemonSettingsSchema } from '../daemon/settings.js';
import { type DetectorSettings, detectorSettingsSchema } from '../detector/settings.js';
import { inputSettingsSchema } from '../formats/settings.js';
import { notifySettingsSchema } from '../notify/settings.js';
import { httpSettingsSchema, metricsSettingsSchema } from '../server/settings.js';

const modelSchema = detectorSettingsSchema.shape.model.unwrap().extend({
  file: z.string().min(1).optional().describe('A reference model from `tailwatch fit`, which new keys start from.'),
});

export const configSchema = z.strictObject({
  ...detectorSettingsSchema.shape,
  model: modelSchema.prefault({}),
  input: inputSettingsSchema.prefault({}),
  kafka: kafkaSettingsSchema,
  schemaRegistry: schemaRegistrySettingsSchema,
  redis: redisSettingsSchema,
  ...daemonSettingsSchema.shape,
  notify: notifySettingsSchema,
  http: httpSettingsSchema.prefault({}),
  metrics: metricsSettingsSchema.prefault({}),
});

export type Config = z.output<typeof configSchema>;

/** The part of the configuration that the detector takes. */
export function detectorSettings({ alert, model, features, incidents, input }: Config): DetectorSettings {
  const learning = { ...model, timeZone: model.timeZone ?? input.timeZone };
  delete learning.file;
  return { alert, model: learning, features, incidents };
}
