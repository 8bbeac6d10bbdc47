import { z } from 'zod';
import { durationSchema, milliseconds } from '../detector/duration.js';

const file = z.string().min(1).optional();

export const addressSchema = z
  .string()
  .regex(/^(\[[\da-f:.]+\]|[\w.-]+):\d{1,5}$/i, 'expected host:port, such as localhost:9092, with no scheme');

const isUsableTimeout = (text: string) => milliseconds(text) >= 100 && milliseconds(text) <= milliseconds('1h');

export const timeoutSchema = durationSchema.pipe(z.string().refine(isUsableTimeout, 'expected from 100ms to 1h'));

export const tlsSettingsSchema = z
  .strictObject({
    enabled: z.boolean().default(false).describe('Connect with TLS. Setting a file below also turns it on.'),
    caFile: file.describe("PEM file of the authorities to trust, in place of Node's own."),
    certFile: file.describe('PEM file of the client certificate, for mutual TLS.'),
    keyFile: file.describe("PEM file of that certificate's private key."),
    keyPassword: z.string().optional().meta({ secret: true }).describe('The password of an encrypted key.'),
    serverName: z.string().min(1).optional().describe("The name in the server's certificate, if not its host name."),
  })
  .refine((tls) => !tls.certFile === !tls.keyFile, 'certFile and keyFile must be set together')
  .prefault({})
  .describe('Encryption. The certificate of the server is always verified.');

export type TlsSettings = z.output<typeof tlsSettingsSchema>;
