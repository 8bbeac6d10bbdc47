import { z } from 'zod';
import { SUPPORT_METHODS } from '../extremes/support.js';
import { timeZoneSchema } from '../base/time-zone.js';
import { durationSchema, spanSchema } from './duration.js';
import { VIEW_NAMES } from './messages.js';
import { classesSchema } from './classes/settings.js';
import { rulesSchema } from './rules/settings.js';

const never = z.literal('never');

export const featureSchema = z.strictObject({
  kind: z
    .enum(['gauge', 'counter', 'angle', 'state'])
    .default('gauge')
    .describe(
      'A counter is scored by its rate and may reset; an angle wraps; a state is a word or a code for what the machine is doing.',
    ),
  turn: z.number().positive().default(360).describe('One full turn of an angle.'),
  direction: z.enum(['both', 'high', 'low']).default('both').describe('The deviations that count.'),
  minDeviation: z.number().min(0).default(0).describe('Smaller deviations, in the unit of the feature, never alert.'),
});

/** The sections that a class may set for its own keys. */
export const keySettingsSchema = z.strictObject({
  alert: z
    .strictObject({
      rate: z.number().gt(0).max(0.5).default(0.001).describe('The share of normal events that alert.'),
    })
    .prefault({}),
  model: z
    .strictObject({
      method: z
        .enum(['residuals', 'damex'])
        .default('residuals')
        .describe("`residuals` is for time series. `damex` is the papers' detector, for independent records."),
      window: z.int().min(512).default(65536).describe('How many normal events the profile remembers.'),
      scope: z.enum(['key', 'shared']).default('key').describe('One model per key, or one per partition.'),
      views: z
        .array(z.enum(VIEW_NAMES))
        .min(1)
        .default([...VIEW_NAMES])
        .describe('The ways in which a sensor can be unusual.'),
      timeZone: timeZoneSchema
        .optional()
        .describe('The clock that daily and weekly cycles keep to. By default, that of input.timeZone.'),
      estimator: z
        .enum(SUPPORT_METHODS)
        .default('damex')
        .describe('How the groups of sensors that are extreme together are found.'),
      acceptAfter: z
        .union([z.literal('auto'), spanSchema, never])
        .default('auto')
        .describe('When a lasting change becomes the new normal: events, a duration, never, or auto: 2h or more.'),
    })
    .prefault({}),
  features: z.record(z.string(), featureSchema).default({}).describe('Declarations for single features, by name.'),
  incidents: z
    .strictObject({
      openAfter: z
        .union([z.literal('auto'), spanSchema])
        .default('auto')
        .describe('Anomalous events, or their duration, that open an incident; auto goes by their evidence.'),
      closeAfter: z
        .union([z.literal('auto'), spanSchema])
        .default('auto')
        .describe('Calm events, or their duration, that close it; auto waits longer after a longer incident.'),
      hysteresis: z.number().min(0).default(1).describe('How far below the threshold a score must be to be calm.'),
      silentAfter: z
        .union([z.literal('auto'), durationSchema, never])
        .default('auto')
        .describe('When a key that sends nothing is reported; auto follows its usual pace.'),
    })
    .prefault({}),
  runs: z
    .strictObject({
      gap: z
        .union([z.literal('auto'), durationSchema])
        .default('auto')
        .describe("A pause that ends a run; auto follows the key's usual pace."),
      every: durationSchema.default('1d').describe('The longest run, from its first event.'),
      field: z.string().min(1).optional().describe('A field, such as the number of a flight, whose change ends a run.'),
    })
    .prefault({}),
  rules: rulesSchema,
});

export const detectorSettingsSchema = keySettingsSchema.extend({
  fleet: z
    .strictObject({
      enabled: z
        .boolean()
        .default(true)
        .describe("Whether each run is compared with its peers' and with the key's past."),
    })
    .prefault({}),
  classes: classesSchema(keySettingsSchema.shape, {}),
});

/** The score from which an event is an anomaly. */
export const thresholdOf = (alert: DetectorSettings['alert']): number => -Math.log10(alert.rate);

/** Settings as a user writes them: everything is optional. */
export type DetectorOptions = z.input<typeof detectorSettingsSchema>;
/** `class` is set on the settings that `Classes` has worked out for one. */
export type DetectorSettings = z.output<typeof detectorSettingsSchema> & { class?: string };
export type FeatureSettings = z.output<typeof featureSchema>;
