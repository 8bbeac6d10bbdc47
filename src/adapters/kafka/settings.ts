import { z } from 'zod';
import { addressSchema, timeoutSchema, tlsSettingsSchema } from '../connection-settings.js';

const topic = z.string().regex(/^[\w.-]{1,249}$/, 'expected a topic name: letters, digits, dots, _ and -');

const topicsSchema = z
  .strictObject({
    input: z.array(topic).min(1).default(['telemetry']).describe('The topics to score.'),
    scores: topic.default('tailwatch.scores').describe('Receives the result of every event.'),
    anomalies: topic.default('tailwatch.anomalies').describe('Receives the results that are anomalies.'),
    incidents: topic.default('tailwatch.incidents').describe('Receives each change of an incident.'),
    deadLetters: topic.default('tailwatch.dead-letters').describe('Receives the messages that cannot be read.'),
  })
  .refine(({ input, ...outputs }) => {
    const names = [...input, ...Object.values(outputs)];
    return new Set(names).size === names.length;
  }, 'each topic may be named only once');

const saslSchema = z
  .strictObject({
    mechanism: z.enum(['plain', 'scram-sha-256', 'scram-sha-512']).optional().describe('Turns SASL on.'),
    username: z.string().optional().describe('The user to log in as.'),
    password: z.string().optional().meta({ secret: true }).describe("That user's password."),
  })
  .refine(
    ({ mechanism, username, password }) => !mechanism === !username && !mechanism === !password,
    'mechanism, username and password must be set together',
  );

export const kafkaSettingsSchema = z
  .strictObject({
    brokers: z.array(addressSchema).default([]).describe('Brokers, as host:port. With none, events come over HTTP.'),
    groupId: z.string().min(1).default('tailwatch').describe('The consumer group. Its replicas share their state.'),
    clientId: z.string().min(1).default('tailwatch').describe("The client's name in the brokers' logs and quotas."),
    topics: topicsSchema.prefault({}).describe('Where events come from and results go.'),
    createTopics: z.boolean().default(true).describe('Create the topics that tailwatch writes to, when missing.'),
    startFrom: z.enum(['earliest', 'latest']).default('earliest').describe('Where a new group starts to read.'),
    compression: z.enum(['none', 'gzip', 'snappy', 'lz4']).default('none').describe('The codec for what is written.'),
    sessionTimeout: timeoutSchema.default('30s').describe('How long a silent replica keeps its partitions.'),
    requestTimeout: timeoutSchema.default('30s').describe('How long to wait for a broker to answer.'),
    tls: tlsSettingsSchema,
    sasl: saslSchema.prefault({}).describe('Authentication by password.'),
  })
  .prefault({})
  .describe('The Kafka cluster and its topics.');

export type KafkaSettings = z.output<typeof kafkaSettingsSchema>;
