import { createPublicKey, generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { LOOPBACK } from './ports.mjs';

export const CLIENT = { clientId: 'tailwatch', clientSecret: 'the-client-secret' };

/** A private key to sign tokens with, as PEM. */
export const signingKey = () =>
  generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs8', format: 'pem' });

export const keySet = (key) => ({ keys: [{ ...createPublicKey(key).export({ format: 'jwk' }), kid: 'test' }] });

export function signedToken(key, seconds = 600) {
  const now = Math.floor(Date.now() / 1000);
  const parts = [
    { alg: 'RS256', kid: 'test' },
    { sub: CLIENT.clientId, aud: 'kafka', iat: now, exp: now + seconds },
  ];
  const content = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${content}.${sign('sha256', Buffer.from(content), key).toString('base64url')}`;
}

/** A token endpoint on loopback, for one test. `requests` holds the form of each one that it granted. */
export async function startIssuer({ onTestFinished }, key, seconds = 600) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    if (request.headers.authorization !== `Basic ${btoa(`${CLIENT.clientId}:${CLIENT.clientSecret}`)}`) {
      return response.writeHead(401).end('{"error": "invalid_client"}');
    }
    requests.push(form);
    response.end(JSON.stringify({ access_token: signedToken(key, seconds), expires_in: seconds }));
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, oauth: { url: `http://${LOOPBACK}:${server.address().port}/token`, ...CLIENT } };
}
