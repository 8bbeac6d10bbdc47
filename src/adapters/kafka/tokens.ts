import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { fetchProblem } from '../../base/errors.js';
import type { SaslSettings } from './settings.js';

/** A token is renewed after this share of its life, which is before any connection logs in again to replace it. */
const RENEW_AFTER = 0.5;

const grantSchema = z.object({ access_token: z.string().min(1), expires_in: z.coerce.number().catch(0) });
/** Only the standard code of a refusal is repeated, since its description may quote the request. */
const refusalSchema = z.object({ error: z.string().regex(/^\w{1,64}$/) });

interface Grant {
  token: string;
  /** In milliseconds. With 0, each connection gets a new token. */
  lifetime: number;
}

/** Gives a current bearer token. Connections that open together share one request for it. */
export function tokenSource(settings: SaslSettings, timeout: number): () => Promise<string> {
  let current: Promise<Grant> | undefined;
  let renewAt = 0;
  return async () => {
    if (!current || performance.now() >= renewAt) {
      renewAt = Infinity;
      current = obtain(settings, timeout);
      current.then(
        ({ lifetime }) => (renewAt = performance.now() + RENEW_AFTER * lifetime),
        () => (renewAt = 0),
      );
    }
    return (await current).token;
  };
}

async function obtain({ mechanism, oauth, awsRegion }: SaslSettings, timeout: number): Promise<Grant> {
  if (mechanism === 'aws-msk-iam') {
    const { generateAuthToken } = await import('aws-msk-iam-sasl-signer-js');
    const { token, expiryTime } = await generateAuthToken({ region: awsRegion! });
    return { token, lifetime: expiryTime - Date.now() };
  }
  if (oauth.file) return { token: (await readFile(oauth.file, 'utf8')).trim(), lifetime: 0 };
  return requestToken(oauth, timeout);
}

/** The client credentials grant of RFC 6749, section 4.4. */
async function requestToken(oauth: SaslSettings['oauth'], timeout: number): Promise<Grant> {
  const { url, clientId, clientSecret, scope, audience } = oauth;
  // Not form-encoded first, as in Kafka's own client.
  const login = Buffer.from(`${clientId}:${clientSecret}`).toString('base64');
  const response = await fetch(url!, {
    method: 'POST',
    headers: { authorization: `Basic ${login}`, accept: 'application/json' },
    body: new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
      ...(audience && { audience }),
    }),
    redirect: 'error',
    signal: AbortSignal.timeout(timeout),
  }).catch((error: unknown) => {
    throw new Error(`the token endpoint cannot be reached: ${fetchProblem(error) || 'no connection'}`);
  });
  const body: unknown = await response.json().catch(() => null);
  const grant = grantSchema.safeParse(body).data;
  if (response.ok && grant) return { token: grant.access_token, lifetime: 1000 * grant.expires_in };
  const reason = refusalSchema.safeParse(body).data?.error ?? 'no token';
  throw new Error(`the token endpoint answered with status ${response.status} and ${reason}`);
}
