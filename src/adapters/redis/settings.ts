import { z } from 'zod';
import { addressSchema, timeoutSchema, tlsSettingsSchema } from '../connection-settings.js';

const secret = z.string().optional().meta({ secret: true });

const urlSchema = z
  .string()
  .refine(
    (url) => /^rediss?:\/\/[^/?#]+(\/\d*)?$/.test(url) && URL.canParse(url),
    'expected redis://[user:password@]host[:port][/database], or rediss:// for TLS',
  );

const sentinelSchema = z.strictObject({
  master: z.string().min(1).optional().describe('The name of the master. When set, `url` and `nodes` are Sentinels.'),
  username: z.string().optional().describe('The user for the Sentinels themselves.'),
  password: secret.describe('The password for the Sentinels themselves.'),
});

export const redisSettingsSchema = z
  .strictObject({
    url: urlSchema.optional().describe('The server that keeps checkpoints: redis://host:port, or rediss:// for TLS.'),
    username: z.string().optional().describe('The ACL user, in place of one in the URL.'),
    password: secret.describe('The password, in place of one in the URL.'),
    prefix: z
      .string()
      .regex(/^[\w.:-]+$/, 'expected letters, digits, dots, colons, _ and -')
      .default('tailwatch')
      .describe('What every key starts with.'),
    timeout: timeoutSchema.default('10s').describe('How long to wait for a connection or an answer.'),
    waitForReplicas: z
      .int()
      .min(0)
      .default(0)
      .describe('How many replicas of Redis must have a checkpoint before it counts as written.'),
    cluster: z.boolean().default(false).describe('Whether `url` and `nodes` belong to a Redis Cluster.'),
    nodes: z.array(addressSchema).default([]).describe('Further Cluster nodes or Sentinels to try, as host:port.'),
    sentinel: sentinelSchema.prefault({}).describe('Finding the master through Redis Sentinel.'),
    tls: tlsSettingsSchema,
  })
  .refine(({ cluster, sentinel }) => !(cluster && sentinel.master), 'set cluster or sentinel.master, not both')
  .prefault({})
  .describe('The Redis that keeps the state of a daemon on Kafka.');

export type RedisSettings = z.output<typeof redisSettingsSchema>;
