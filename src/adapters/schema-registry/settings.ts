import { z } from 'zod';

export const schemaRegistrySettingsSchema = z
  .strictObject({
    url: z
      .url({ protocol: /^https?$/, error: 'expected an http or https URL' })
      .regex(/^[^/]*\/\/[^/@]*(\/|$)/, 'give the credentials as schemaRegistry.username and schemaRegistry.password')
      .optional()
      .describe("A registry with the Confluent API or Apicurio's, to read Avro, Protobuf and JSON Schema messages."),
    username: z.string().min(1).optional().describe('The user or API key, for basic authentication.'),
    password: z.string().min(1).optional().describe('Its password or API secret.').meta({ secret: true }),
    token: z
      .string()
      .regex(/^[!-~]+$/, 'expected printable ASCII characters without spaces')
      .optional()
      .describe('A bearer token, in place of a user and password.')
      .meta({ secret: true }),
    apicurioId: z
      .enum(['globalId', 'contentId'])
      .optional()
      .describe("What the id before an Apicurio payload is. Unset: as its serializers' defaults have it."),
  })
  .refine(({ username, password }) => (username === undefined) === (password === undefined), {
    path: ['password'],
    error: 'schemaRegistry.username and schemaRegistry.password go together',
  })
  .refine(({ username, token }) => username === undefined || token === undefined, {
    path: ['token'],
    error: 'give either a token, or a username and a password',
  })
  .prefault({})
  .describe('The registry of the schemas that binary messages name.');

export type SchemaRegistrySettings = z.output<typeof schemaRegistrySettingsSchema>;
