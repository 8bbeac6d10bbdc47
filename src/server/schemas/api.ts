import { z } from 'zod';
import type { KeyDetail, Receipt } from '../../daemon/api.js';
import type { Problem } from '../../daemon/problems.js';
import type { AuditEntry } from '../../daemon/state/audit.js';
import { VIEW_NAMES } from '../../detector/messages.js';
import { handlingSchema } from '../../detector/kinds/labels.js';
import { ERROR_STATUS, type ErrorCode } from '../errors.js';
import { exactly } from './exactly.js';
import {
  classNameSchema,
  clusterIdSchema,
  directionSchema,
  effectSchema,
  limitsSchema,
  incidentSchema,
  resultSchema,
  timeSchema,
} from './messages.js';

export const unreachableSchema = z
  .array(z.string())
  .describe('The addresses of replicas that did not answer, whose part is missing.');

const count = z.int().min(0);
const series = z.array(z.number().nullable());

// A default in an answer is for that of a replica of an earlier release, in a rolling upgrade.

/** An answer that is put together from all replicas. */
const fleetWide = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.object({
    ...shape,
    unreachable: unreachableSchema,
  });

export const errorSchema = z
  .object({ error: z.object({ code: z.enum(Object.keys(ERROR_STATUS) as ErrorCode[]), message: z.string() }) })
  .meta({ id: 'Error' });

export const receiptSchema = exactly<Receipt>()(
  z.object({
    results: z.array(resultSchema).describe('In order. A message that was bad data has a skipped result.'),
    rejected: z
      .array(z.object({ index: count, code: z.string(), reason: z.string() }))
      .describe('The messages that were bad data, by their place in the request, from 0.'),
  }),
);

const problemSchema = exactly<Problem>()(
  z
    .object({
      code: z.string(),
      message: z.string().describe('What is wrong.'),
      remedy: z.string().describe('What to do.'),
      partition: z.string().nullable(),
      blocking: z.boolean().describe('True while it stops work; false for a notice of something that has happened.'),
      since: z.string(),
    })
    .meta({ id: 'Problem' }),
);

export const probeSchema = z.object({ live: z.boolean(), ready: z.boolean(), problems: z.array(problemSchema) });

export const statusSchema = fleetWide({
  version: z.string(),
  access: z.enum(['read', 'write']).describe('What the sender may do.'),
  input: z.enum(['http', 'kafka']),
  threshold: z.number().describe('The score from which an event is an anomaly.'),
  classes: z.array(z.string()).default([]).describe('The names of the declared classes.'),
  replicas: z.array(
    z.object({
      address: z.string(),
      ready: z.boolean(),
      problems: z.array(problemSchema),
      partitions: z.array(z.string()),
      keys: z.object({ warming: count, scored: count }),
      openIncidents: count,
      lag: z.number().describe('Messages not yet processed.'),
      throughput: z.array(count).describe('Events in each of the last 60 seconds, oldest first.'),
    }),
  ),
});

const clusterSummarySchema = z
  .object({
    id: clusterIdSchema,
    features: z.array(z.object({ feature: z.string(), direction: directionSchema })),
    name: z.string().nullable(),
    handling: handlingSchema.optional(),
    merged: z.array(z.string()).optional().describe('The ids of the clusters that were merged into it.'),
    known: z.boolean(),
    count: count.describe('Anomalies labelled with it.'),
    lastSeen: timeSchema,
  })
  .meta({ id: 'ClusterSummary' });

const dismissalSchema = z.object({
  incident: z.string().nullable().describe('Its id. Null if an earlier release stored the dismissal.'),
  openedAt: timeSchema,
  features: z.array(
    z.object({
      feature: z.string(),
      view: z.enum(VIEW_NAMES),
      direction: directionSchema.nullable(),
      size: z.number().nullable().describe('How far it may be from what is expected, in its own unit.'),
    }),
  ),
});

const keySummarySchema = z.object({
  key: z.string(),
  class: classNameSchema,
  partition: z.string(),
  status: z.enum(['warming', 'scored']),
  progress: z.number().describe('Of the warm-up, from 0 to 1.'),
  events: count,
  anomalies: count,
  lastTime: timeSchema,
  lastScore: z.number().nullable(),
  muted: z.boolean(),
  frozen: z.boolean(),
  mutedUntil: z.string().optional().describe('When the mute ends by itself.'),
  frozenUntil: z.string().optional().describe('When the freeze ends by itself.'),
  dismissals: count.optional().describe('How many false alarms stand dismissed. Absent if none does.'),
  dismissed: z.array(dismissalSchema).optional().describe('Those false alarms, up to the latest 16.'),
  missing: z.array(z.string()).optional().describe('The sensors that have stopped reporting.'),
  unwatched: count.optional().describe('How many features of its last event the model had no room for.'),
  incident: incidentSchema.nullable().describe('The most pressing open incident.'),
  otherIncidents: z.array(incidentSchema).optional().describe('Those that are open beside it.'),
});

const bandSchema = z.object({ low: z.number(), median: z.number(), high: z.number() });

export const keyDetailSchema = exactly<KeyDetail>()(
  keySummarySchema
    .extend({
      model: z.object({
        threshold: z.number(),
        fits: count.describe('How many refits have taken effect.'),
        features: z.array(
          z.object({
            name: z.string(),
            band: bandSchema.nullable().describe('Its normal range.'),
            limits: limitsSchema.optional(),
          }),
        ),
        clusters: z.array(clusterSummarySchema),
      }),
    })
    .meta({ id: 'Key' }),
);

export const commandedSchema = keyDetailSchema.extend({
  outcome: effectSchema.default({ changed: true, message: 'A replica of an earlier release took the command.' }),
});

export const keyListSchema = fleetWide({
  keys: z.array(keySummarySchema.extend({ trend: series.optional().describe('The latest scores, oldest first.') })),
  total: count.describe('The keys that match, those past the limit included.'),
});

const pointsShape = {
  stride: count.describe('Each point is the peak of at most this many events.'),
  rows: series.default([]).describe("Each point's place among the events of its key, from 1."),
  times: series.describe('Milliseconds since the epoch, in order of arrival.'),
  scores: series,
};

const sensorShape = {
  values: series.describe('A counter is given as its rate.'),
  expected: series.default([]).describe('What would have been normal. Null during the warm-up.'),
};

export const historySchema = z.object({
  key: z.string(),
  ...pointsShape,
  features: z.array(z.object({ name: z.string(), ...sensorShape })),
});

const momentSchema = z.object({ row: count, time: z.number().nullable(), score: z.number().nullable() }).nullable();

const listedIncidentSchema = incidentSchema.extend({
  dismissed: z.boolean().default(false).describe('Whether it stands dismissed now, whatever closed it.'),
  blamed: incidentSchema.shape.contributors.optional().describe('Over the whole incident, if it was recorded.'),
});

export const incidentDetailSchema = listedIncidentSchema.extend({
  evidence: z
    .object({
      ...pointsShape,
      features: z
        .record(z.string(), z.object({ ...sensorShape, limits: limitsSchema }))
        .describe('The blamed sensors, by name.'),
      threshold: z.number().describe('The score from which an event of its key is an anomaly.'),
      first: momentSchema.describe('Its first anomaly or, if it is not made of anomalies, its first event.'),
      last: momentSchema.describe('Likewise, its last.'),
      blamed: incidentSchema.shape.contributors.describe('Over the whole incident, each at its worst reading.'),
      anomalies: z.array(resultSchema).describe('Its first, highest scored and last.'),
    })
    .describe(
      'From up to 48 events before it began until 30 after it closed. All series have one length. ' +
        'Past 400 events, each point is the highest scored of its stride, or for a rule the farthest reading. ' +
        'The series are empty if the incident was closed by a release that kept no evidence.',
    ),
});

export const anomalyListSchema = fleetWide({ anomalies: z.array(resultSchema) });
export const incidentListSchema = fleetWide({ incidents: z.array(listedIncidentSchema) });
export const alikeListSchema = fleetWide({
  alike: z.array(z.object({ incident: listedIncidentSchema, likeness: z.number().describe('From 0 to 1.') })),
});
export const clusterListSchema = fleetWide({ clusters: z.array(clusterSummarySchema) });
export const clusterNameSchema = z.object({ id: clusterIdSchema, name: z.string().nullable() });
export const clusterHandlingSchema = z.object({ id: clusterIdSchema, handling: handlingSchema.nullable() });
export const clusterMergeSchema = z.object({ id: clusterIdSchema, into: clusterIdSchema.nullable() });

const auditEntrySchema = exactly<AuditEntry>()(
  effectSchema
    .extend({
      id: z.string(),
      at: z.string().describe("ISO 8601, by the daemon's clock."),
      command: z.string().describe('A command to a key, or name-cluster, handle-cluster or merge-cluster.'),
      key: z.string().nullable().describe('Null for a change to a cluster.'),
      cluster: clusterIdSchema.optional(),
      by: z.string().nullable().describe('As the sender gave it. It is tailwatch when a mute or a freeze has expired.'),
      reason: z.string().nullable(),
      for: z.string().optional(),
      features: z.array(z.string()).optional(),
      name: z.string().nullable().optional(),
      handling: handlingSchema.nullable().optional(),
      into: clusterIdSchema.nullable().optional(),
    })
    .meta({ id: 'AuditEntry' }),
);

export const auditListSchema = fleetWide({ entries: z.array(auditEntrySchema) });

export type Status = z.output<typeof statusSchema>;
export type Key = z.output<typeof keyDetailSchema>;
export type Commanded = z.output<typeof commandedSchema>;
export type AuditList = z.output<typeof auditListSchema>;
export type KeyList = z.output<typeof keyListSchema>;
export type History = z.output<typeof historySchema>;
export type AnomalyList = z.output<typeof anomalyListSchema>;
export type IncidentList = z.output<typeof incidentListSchema>;
export type IncidentDetail = z.output<typeof incidentDetailSchema>;
export type ClusterList = z.output<typeof clusterListSchema>;
export type ErrorBody = z.output<typeof errorSchema>;
