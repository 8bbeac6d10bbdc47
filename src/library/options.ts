import { z } from 'zod';
import { classesSchema } from '../detector/classes/settings.js';
import type { Incident, Run } from '../detector/messages.js';
import { detectorSettingsSchema, keySettingsSchema } from '../detector/settings.js';
import { ConfigError } from '../base/errors.js';
import { inputSettingsSchema } from '../formats/settings.js';

/** The rest of the input settings are about files and messages, which the library does not read. */
const inputSchema = inputSettingsSchema.pick({
  key: true,
  time: true,
  include: true,
  exclude: true,
  missing: true,
  timeZone: true,
  timeUnit: true,
  dateOrder: true,
  order: true,
  limits: true,
});

const referenceSchema = z
  .custom<Uint8Array>((bytes) => bytes instanceof Uint8Array, 'expected the bytes of a model file')
  .optional();

const optionsSchema = detectorSettingsSchema.extend({
  input: inputSchema.prefault({}),
  /** Take this many events of each key as history: learn them all, and score none. */
  train: z.int().min(0).optional(),
  /** Learn nothing after the warm-up, the history or the reference model. */
  freeze: z.boolean().optional(),
  /** A model file, from `tailwatch fit` or `Detector.reference`, that every new key starts from. */
  reference: referenceSchema,
  /** A class may have a `reference` of its own. */
  classes: classesSchema(keySettingsSchema.shape, { reference: referenceSchema }),
  /** Called when an incident opens, is updated or closes. */
  onIncident: z
    .custom<(incident: Incident) => void>((listener) => typeof listener === 'function', 'expected a function')
    .optional(),
  /** Called with each run once it is scored, which waits for its sisters' runs of the same time, or for `flush`. */
  onRun: z.custom<(run: Run) => void>((listener) => typeof listener === 'function', 'expected a function').optional(),
});

/** Everything is optional. The sections are those of the configuration file. */
export type DetectorOptions = z.input<typeof optionsSchema>;

export function parseOptions(options: DetectorOptions): z.output<typeof optionsSchema> {
  const parsed = optionsSchema.safeParse(options);
  if (!parsed.success) throw new ConfigError(z.prettifyError(parsed.error));
  return parsed.data;
}
