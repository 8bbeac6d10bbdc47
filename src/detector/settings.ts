import { z } from 'zod';
import { SUPPORT_METHODS } from '../extremes/support.js';
import { durationSchema, spanSchema } from './duration.js';

const VIEWS = ['level', 'relation', 'change', 'drift', 'frozen'] as const;

const never = z.literal('never');

export const featureSchema = z.strictObject({
  kind: z
    .enum(['gauge', 'counter', 'angle'])
    .default('gauge')
    .describe('A counter is scored by its rate and may reset; an angle wraps.'),
  turn: z.number().positive().default(360).describe('One full turn of an angle.'),
  direction: z.enum(['both', 'high', 'low']).default('both').describe('The deviations that count.'),
  minDeviation: z.number().min(0).default(0).describe('Smaller deviations, in the unit of the feature, never alert.'),
});

export const detectorSettingsSchema = z.strictObject({
  alert: z
    .strictObject({
      rate: z.number().gt(0).max(0.5).default(0.001).describe('The share of normal events that alert.'),
    })
    .prefault({}),
  model: z
    .strictObject({
      window: z.int().min(512).default(16384).describe('How many normal events the profile remembers.'),
      scope: z.enum(['key', 'shared']).default('key').describe('One model per key, or one per partition.'),
      views: z
        .array(z.enum(VIEWS))
        .min(1)
        .default([...VIEWS])
        .describe('The ways in which a sensor can be unusual.'),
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
      openAfter: spanSchema.default(3).describe('Anomalous events, or their duration, that open an incident.'),
      closeAfter: spanSchema.default(30).describe('Calm events, or their duration, that close it.'),
      hysteresis: z.number().min(0).default(1).describe('How far below the threshold a score must be to be calm.'),
      silentAfter: z
        .union([z.literal('auto'), durationSchema, never])
        .default('auto')
        .describe('When a key that sends nothing is reported; auto follows its usual pace.'),
    })
    .prefault({}),
});

/** The score from which an event is an anomaly. */
export const thresholdOf = (alert: DetectorSettings['alert']): number => -Math.log10(alert.rate);

/** Settings as a user writes them: everything is optional. */
export type DetectorOptions = z.input<typeof detectorSettingsSchema>;
export type DetectorSettings = z.output<typeof detectorSettingsSchema>;
export type FeatureSettings = z.output<typeof featureSchema>;
