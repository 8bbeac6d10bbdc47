import { z } from 'zod';
import { storedExpiriesSchema } from '../commands/controls.js';
import { storedIncidentsSchema } from '../incidents/stored.js';
import { storedProbationSchema } from '../newcomers/probation.js';
import { storedRulesSchema } from '../rules/watch.js';
import { storedRunsSchema } from '../runs/recorder.js';
import { storedPaceSchema } from '../sensors/pace.js';
import { checkVersion, storedCount } from '../snapshot.js';
import { upgradeStream } from './v1/stream.js';

/** Format 3 added what format 2 cannot read, and reads all of that. */
export const STREAM_VERSION = 3;

const streamStateSchema = z.object({
  events: storedCount,
  anomalies: storedCount,
  lastId: z.string(),
  lastTime: z.number().nullable(),
  lastScore: z.number().nullable(),
  lastAnomaly: storedCount.nullable(),
  muted: z.boolean(),
  frozen: z.boolean(),
});

/** The latest text of each field that classes go by. It is read first, since the class decides the model. */
export const taggedSchema = z.object({ tags: z.record(z.string(), z.string()).optional() });

/** The other fields are those of the detection method's assessor. */
const storedStreamSchema = z.looseObject({
  version: z.literal([2, STREAM_VERSION]),
  state: streamStateSchema,
  pace: storedPaceSchema,
  runs: storedRunsSchema.optional(),
  probation: storedProbationSchema.optional(),
  incidents: storedIncidentsSchema,
  expiries: storedExpiriesSchema.optional(),
  rules: storedRulesSchema.optional(),
  ...taggedSchema.shape,
});
export type StoredStream = z.infer<typeof storedStreamSchema>;

export function parseStream(what: string, stored: unknown): StoredStream {
  const current = checkVersion(what, stored, STREAM_VERSION) > 1;
  return storedStreamSchema.parse(current ? stored : { ...upgradeStream(stored), version: STREAM_VERSION });
}

export type StreamState = Omit<StoredStream['state'], 'muted' | 'frozen'>;

export const freshState = (): StreamState => ({
  events: 0,
  anomalies: 0,
  lastId: '',
  lastTime: null,
  lastScore: null,
  lastAnomaly: null,
});
