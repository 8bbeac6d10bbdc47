import { z } from 'zod';
import { detectorSettingsSchema } from '../detector/settings.js';
import { inputSettingsSchema } from '../formats/settings.js';

const modelSchema = detectorSettingsSchema.shape.model.unwrap().extend({
  file: z.string().min(1).optional().describe('A reference model from `tailwatch fit`, which new keys start from.'),
});

export const configSchema = z.strictObject({
  ...detectorSettingsSchema.shape,
  model: modelSchema.prefault({}),
  input: inputSettingsSchema.prefault({}),
});

export type Config = z.output<typeof configSchema>;

/** The part of the configuration that the detector takes. */
export function detectorSettings({ alert, model, features, incidents }: Config) {
  const learning = { ...model };
  delete learning.file;
  return { alert, model: learning, features, incidents };
}
