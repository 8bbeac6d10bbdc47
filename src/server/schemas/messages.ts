import { z } from 'zod';
import type { DeadLetter } from '../../daemon/ports/sink.js';
import {
  BASES,
  RESOLUTIONS,
  SEVERITIES,
  LEARNING_REASONS,
  OPENING_REASONS,
  VIEW_NAMES,
  type Effect,
  type Incident,
  type Limit,
  type Result,
  type Run,
} from '../../detector/messages.js';
import { handlingSchema } from '../../detector/kinds/labels.js';
import { exactly } from './exactly.js';

export const timeSchema = z.string().nullable().describe('ISO 8601 in UTC, or null when events have no time.');
export const directionSchema = z.enum(['high', 'low']);
export const clusterIdSchema = z
  .string()
  .describe('Sorted features and directions, as in flow:low+temp:high. The same across refits, keys and replicas.');

export const classNameSchema = z.string().optional().describe("The key's class, if it has one.");

const contributorSchema = z
  .object({
    feature: z.string(),
    direction: directionSchema,
    value: z.number().describe('The reading; of a missing sensor, its last one.'),
    expected: z.number().describe('What would have been normal.'),
    share: z.number().describe('Its part of the evidence, from 0 to 1.'),
    view: z
      .enum(VIEW_NAMES)
      .describe(
        'What is wrong: its level; its relation to the others; a jump (change); a slow drift; little or no movement (frozen); ' +
          'too much movement (noise); a level that is wrong for the operating mode, or for the point in a cycle; no readings any more (missing); ' +
          'too long a time in one state (duration); or switching between two too often (cycling).',
      ),
    state: z
      .string()
      .optional()
      .describe('Of a declared state: its word. `value` and `expected` then only number that.'),
  })
  .meta({ id: 'Contributor', description: 'A sensor to blame.' });

const clusterSchema = z
  .object({
    id: clusterIdSchema,
    features: z.array(z.string()),
    probability: z.number().describe('The chance that the event is of this kind.'),
    known: z.boolean().describe("False when the kind is new, and named by the event's own extreme sensors."),
    name: z.string().optional().describe('Given by an operator.'),
    handling: handlingSchema.optional(),
    alternatives: z
      .array(z.object({ id: z.string(), probability: z.number() }))
      .optional()
      .describe('Other known kinds that could explain the event, likeliest first.'),
  })
  .meta({ id: 'Cluster', description: 'A kind of anomaly: a group of sensors that are extreme together.' });

const damexSchema = z
  .object({
    extreme: z.boolean().describe('Whether the event lies in the extreme region.'),
    radius: z.number().describe('Its largest rank, on the Pareto scale.'),
    score: z.number().describe('Smaller is stranger; 0 on a face that has never been seen.'),
  })
  .describe("The DAMEX paper's figures.");

export const resultSchema = exactly<Result>()(
  z
    .object({
      id: z.string().describe('The same on every replay.'),
      key: z.string(),
      class: classNameSchema,
      time: timeSchema,
      status: z.enum(['scored', 'warming', 'skipped']),
      progress: z.number().optional().describe('While warming: from 0 to 1.'),
      reason: z.string().optional().describe('Why the event, or some of its features, was skipped.'),
      score: z.number().nullable().describe('-log10 of the chance that a normal event is this unusual, once scored.'),
      anomaly: z.boolean().describe('Whether the score is at least -log10(alert.rate).'),
      muted: z.literal(true).optional().describe('On the anomalies of a muted key, which open no incident.'),
      rules: z.array(z.string()).optional().describe('The rules whose limits the event is beyond, whatever its score.'),
      damex: damexSchema.nullable(),
      cluster: clusterSchema.nullable(),
      contributors: z.array(contributorSchema).describe('Largest share first. Empty unless the event is an anomaly.'),
    })
    .meta({ id: 'Result', description: 'What is published for every event.' }),
);

export const incidentSchema = exactly<Incident>()(
  z
    .object({
      id: z.string().describe('The same for every message about one incident, and on every replay.'),
      revision: z.int().min(1).describe('Counts the messages about this incident.'),
      key: z.string(),
      class: classNameSchema,
      type: z.enum(['anomaly', 'silence']),
      basis: z
        .enum(BASES)
        .optional()
        .describe(
          "What an anomaly was found by: the scores of the key's events, a rule, a comparison with its peers, or its trend. Incidents of different bases are open side by side.",
        ),
      rule: z.string().optional().describe("The rule that is broken. Each contributor's expected value is its limit."),
      severity: z.enum(SEVERITIES).optional().describe("The rule's severity."),
      openedBecause: z
        .enum(OPENING_REASONS)
        .optional()
        .describe(
          'With the basis events: an event scored far above the threshold (gross), the scores stayed high (sustained), or it lasted for incidents.openAfter.',
        ),
      state: z.enum(['opened', 'updated', 'closed']),
      openedAt: timeSchema,
      updatedAt: timeSchema,
      closedAt: timeSchema,
      events: z.int().min(0).describe('Anomalous events so far.'),
      runs: z
        .int()
        .optional()
        .describe('With the basis peers or trend, `events` counts the runs that were off, of this many.'),
      peakScore: z.number().nullable().describe('Null for a silence.'),
      cluster: clusterSchema.nullable().describe('Its kind, from all its anomalies so far.'),
      contributors: z.array(contributorSchema).describe('At the peak.'),
      learning: z
        .enum(LEARNING_REASONS)
        .optional()
        .describe(
          'With the basis events and the default method: why its latest anomaly was learned, or was held back (sensor-fault, suspect-sensors, broad-change).',
        ),
      resolution: z
        .enum(RESOLUTIONS)
        .nullable()
        .describe(
          'Why it closed: accepted means that the change is now the normal level, dismissed that an operator called it a false alarm, and silent that the key stopped sending.',
        ),
      acceptedBy: z.enum(['operator', 'detector']).optional().describe('Who took the change for the new normal.'),
    })
    .meta({ id: 'Incident', description: 'A run of anomalous events of one key, or its silence.' }),
);

export const runSchema = exactly<Run>()(
  z
    .object({
      id: z.string().describe('The same on every replay.'),
      key: z.string(),
      class: classNameSchema,
      startedAt: z.string().describe('The time of its first event, as ISO 8601 in UTC.'),
      endedAt: z.string().describe('The time of its last event.'),
      events: z.int().min(1),
      status: z.enum(['scored', 'warming']).describe('Warming while its class has had too few runs.'),
      score: z.number().nullable().describe('-log10 of the chance that a normal run of its class is this unusual.'),
      anomaly: z.boolean().describe('Whether the score is at least -log10(alert.rate).'),
      damex: damexSchema.nullable(),
      cluster: clusterSchema.nullable().describe('Of an anomaly, and of any run in the extreme region.'),
      contributors: z.array(contributorSchema).describe('Largest share first. Each value is a mean over the run.'),
    })
    .meta({ id: 'Run', description: 'A flight, a trip, a batch, or a day of a machine that never stops.' }),
);

export const effectSchema = exactly<Effect>()(
  z
    .object({
      changed: z.boolean().describe('False when there was nothing for the command to do.'),
      message: z.string().describe('What happened, or why nothing did. It is for people, and may change.'),
    })
    .meta({ id: 'Effect', description: 'What came of a command.' }),
);

export const limitsSchema = exactly<Limit[]>()(
  z
    .array(
      z.object({
        rule: z.string(),
        direction: directionSchema.describe('The side on which a reading breaks it.'),
        value: z.number(),
        severity: z.enum(SEVERITIES),
      }),
    )
    .describe('The limits that rules set for the feature.'),
);

const deadLetterFields = {
  'tailwatch-id': z.string().describe('Where the message was: topic/partition/offset.'),
  'tailwatch-code': z.string().describe('One of a few stable words.'),
  'tailwatch-reason': z.string().describe('What is wrong with the message, for people.'),
} satisfies Record<`tailwatch-${Exclude<keyof DeadLetter, 'message'>}`, z.ZodString>;

const digits = z.string().regex(/^\d+$/);

export const deadLetterSchema = z
  .object({
    ...deadLetterFields,
    'tailwatch-timestamp': digits.optional().describe("The message's timestamp, in milliseconds since the epoch."),
    'tailwatch-truncated': digits
      .optional()
      .describe('The size of the value in bytes, when it was too large for the topic and only its start is kept.'),
  })
  .meta({ id: 'DeadLetter', description: 'The headers of a dead letter, whose key and value are the original bytes.' });
