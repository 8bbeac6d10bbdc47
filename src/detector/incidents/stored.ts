import { z } from 'zod';
import { BASES, LEARNING_REASONS, OPENING_REASONS, RESOLUTIONS, SEVERITIES, VIEW_NAMES } from '../messages.js';
import { storedCount, storedDouble } from '../snapshot.js';

const time = z.number().nullable();
const isoTime = z.string().nullable();

const cluster = z.object({
  id: z.string(),
  features: z.array(z.string()),
  probability: z.number(),
  known: z.boolean(),
  name: z.string().optional(),
  alternatives: z.array(z.object({ id: z.string(), probability: z.number() })).optional(),
});

const contributor = z.object({
  feature: z.string(),
  direction: z.enum(['high', 'low']),
  value: storedDouble,
  expected: storedDouble,
  share: z.number(),
  view: z.enum(VIEW_NAMES),
  state: z.string().optional(),
});

const figures = z.object({
  events: storedCount,
  peakScore: z.number().nullable(),
  cluster: cluster.nullable(),
  contributors: z.array(contributor),
  learning: z.enum(LEARNING_REASONS).optional(),
});

/** Its fields are in the order of the messages, so that a replay publishes the same bytes. */
export const storedIncidentSchema = z.object({
  id: z.string(),
  revision: z.int().min(1),
  key: z.string(),
  type: z.enum(['anomaly', 'silence']),
  basis: z.enum(BASES).optional(),
  rule: z.string().optional(),
  severity: z.enum(SEVERITIES).optional(),
  openedBecause: z.enum(OPENING_REASONS).optional(),
  state: z.enum(['opened', 'updated', 'closed']),
  openedAt: isoTime,
  updatedAt: isoTime,
  closedAt: isoTime,
  ...figures.shape,
  resolution: z.enum(RESOLUTIONS).nullable(),
});

const burst = z.object({
  firstEventId: z.string(),
  start: time,
  /** The time of the last event that was not calm. */
  lastTroubled: time,
  /** Milliseconds, without its calm events. */
  troubledFor: z.number().min(0),
  /** In a row, up to now. */
  calmEvents: storedCount,
  sinceAnomaly: storedCount.default(0),
  /** Whether what it showed has been taken as normal, so that calm is no recovery. */
  accepted: z.boolean().default(false),
  figures,
});

/** Anomalies close together, which may or may not have become an incident yet. */
export type Burst = z.infer<typeof burst>;

export const storedIncidentsSchema = z.object({
  version: z.literal(1),
  run: burst.nullable(),
  /** The pager's cumulative sum. */
  urge: z.number().min(0).default(0),
  /** How many brief, gross bursts there have lately been, and their mean score. */
  blips: z.object({ count: z.number().min(0), score: z.number() }).default({ count: 0, score: 0 }),
  /** Who was to blame for the last incident that closed. */
  lastBlamed: z.array(contributor).default([]),
  /** Which incident that was, and whether it stands dismissed. */
  lastClosed: z.object({ id: z.string(), openedAt: isoTime, dismissed: z.boolean() }).optional(),
  open: z.object({ anomaly: storedIncidentSchema.nullable(), silence: storedIncidentSchema.nullable() }),
});
