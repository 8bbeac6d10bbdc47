import { readFileSync } from 'node:fs';
import { createSecureContext, type ConnectionOptions } from 'node:tls';
import { ConfigError, messageOf } from '../base/errors.js';
import type { TlsSettings } from './connection-settings.js';

/**
 * The options of a TLS connection, or undefined when TLS is off. The files are read on each call, so that a new
 * connection picks up a renewed certificate. `section` names the settings in errors.
 */
export function tlsOptions(settings: TlsSettings, section: string): ConnectionOptions | undefined {
  const { enabled, caFile, certFile, keyFile, keyPassword, serverName } = settings;
  if (!enabled && !caFile && !certFile) return undefined;
  try {
    const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => (file ? readFileSync(file) : undefined));
    if (ca && !ca.includes('-----BEGIN ')) throw new Error(`${caFile} holds no PEM certificate`);
    const secureContext = createSecureContext({ ca, cert, key, passphrase: keyPassword });
    return { secureContext, ...(serverName && { servername: serverName }) };
  } catch (error) {
    throw new ConfigError(`The files of ${section}.tls cannot be used: ${messageOf(error)}`);
  }
}

export const isTlsFailure = (message: string): boolean => /certificate|\bssl\b|\btls\b|altnames/i.test(message);
