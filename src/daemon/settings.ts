import { createRequire } from 'node:module';
import { z } from 'zod';
import { durationSchema, milliseconds } from '../detector/duration.js';
import { defaultBudgetMb } from './state/machine.js';

const never = z.literal('never');

/** Node's timers overflow at 24.8 days. */
const timerSchema = durationSchema.pipe(
  z.string().refine((text) => milliseconds(text) >= 10 && milliseconds(text) <= milliseconds('24d'), {
    error: 'expected a duration from 10ms to 24d',
  }),
);

/** Every command loads these settings, so node-cron is loaded only when there is a schedule to check. */
const isCron = (text: string) =>
  (createRequire(import.meta.url)('node-cron') as typeof import('node-cron')).validate(text);

function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}

export const daemonSettingsSchema = z.strictObject({
  state: z
    .strictObject({
      dir: z.string().min(1).default('.tailwatch').describe('Where state is kept when Kafka or Redis is not set.'),
      checkpointEvery: timerSchema.default('60s').describe('The time between checkpoints of a partition that changed.'),
      memoryMb: z
        .number()
        .positive()
        .optional()
        .transform((megabytes) => megabytes ?? defaultBudgetMb())
        .describe(
          'Past this much state, idle keys move to the store. Unset: what the heap and the container allow, up to 1536.',
        ),
      forgetAfter: z
        .union([durationSchema, never])
        .default('never')
        .describe('When a key that sends nothing is deleted, for fleets of short-lived keys.'),
    })
    .prefault({}),
  evidence: z
    .strictObject({
      keepFor: durationSchema.default('30d').describe('How long a closed incident and its evidence are kept.'),
      maxMb: z
        .number()
        .positive()
        .default(128)
        .describe('The most that they take in the store, for each topic. Its partitions get even parts.'),
    })
    .prefault({}),
  audit: z
    .strictObject({
      maxEntries: z
        .int()
        .min(1)
        .default(5000)
        .describe('How many commands and changes to kinds each partition remembers.'),
    })
    .prefault({}),
  refit: z
    .strictObject({
      schedule: z
        .string()
        .refine((text) => text === 'never' || isCron(text), 'expected a cron expression such as "0 4 * * *", or never')
        .default('17 4 * * *')
        .describe(
          'When the kinds of active keys are fitted again, and with model.method damex the score too: a cron expression, or never. Events also start refits.',
        ),
      timeZone: z
        .string()
        .refine((zone) => zone === 'UTC' || isTimeZone(zone), 'expected a time zone such as UTC or Europe/Paris')
        .default('UTC')
        .describe('The time zone of the schedule.'),
      timeout: timerSchema
        .default('60s')
        .describe('A refit that takes longer is ended, and the last good one stays in use.'),
      workers: z.int().min(1).max(64).default(2).describe('The most worker threads that fit at once.'),
    })
    .prefault({}),
  limits: z
    .strictObject({
      keys: z.int().min(1).default(1_000_000).describe('Keys in one partition. Events of further keys are refused.'),
      queue: z.int().min(1).default(100_000).describe('Messages sent over HTTP that may wait to be scored.'),
      stall: timerSchema
        .default('30s')
        .describe('How long a partition with lag may stand still before it is a problem.'),
    })
    .prefault({}),
  log: z
    .strictObject({
      level: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info').describe('The least that is logged.'),
    })
    .prefault({}),
});

export type DaemonSettings = z.output<typeof daemonSettingsSchema>;
