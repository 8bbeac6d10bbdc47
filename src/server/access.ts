import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from './addresses.js';
import { ApiError } from './errors.js';
import type { HttpSettings } from './settings.js';

export type Access = 'read' | 'write';

const hasTokens = (http: HttpSettings) => http.token !== undefined || http.readToken !== undefined;

/** Whether the settings need a token and name none, so that nobody is let in. */
export const lacksToken = (http: HttpSettings): boolean => !hasTokens(http) && !isLoopback(http.host);

/** What the sender of a request may do. Throws when that is less than `needed`. */
export function authorize(http: HttpSettings, headers: IncomingHttpHeaders, needed: Access): Access {
  if (lacksToken(http)) {
    throw new ApiError('unauthorized', 'The daemon listens beyond loopback, so it needs a token. Set http.token.');
  }
  const access = hasTokens(http) ? tokenAccess(http, headers) : localAccess(headers);
  if (needed === 'read') return access;
  if (access === 'read') throw new ApiError('read-only', 'This token may only read. Use the one in http.token.');
  // Checked with tokens too, because a proxy may add one to whatever a browser sends.
  const site = headers['sec-fetch-site'];
  if (site === 'cross-site' || site === 'same-site') throw foreignOrigin();
  return access;
}

/**
 * Any local program is trusted, but a browser also speaks for every site that it has open. Such a page gives itself
 * away by its Origin or, once it has pointed its own name at 127.0.0.1 (DNS rebinding), by its Host.
 */
function localAccess({ host = 'localhost', origin }: IncomingHttpHeaders): Access {
  if (!isLoopback(host.replace(/:\d+$/, ''))) {
    throw new ApiError(
      'foreign-host',
      'Without a token the daemon answers only as localhost or a loopback address. Set http.token to use another name.',
    );
  }
  if (origin !== undefined && origin !== `http://${host}`) throw foreignOrigin();
  return 'write';
}

function tokenAccess({ token, readToken }: HttpSettings, { authorization = '' }: IncomingHttpHeaders): Access {
  const given = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  if (given === undefined) throw new ApiError('unauthorized', 'Send a token, as "Authorization: Bearer TOKEN".');
  if (matches(given, token)) return 'write';
  if (matches(given, readToken)) return 'read';
  throw new ApiError('unauthorized', 'The token is neither http.token nor http.readToken.');
}

const digest = (text: string) => createHash('sha256').update(text).digest();

const matches = (given: string, secret: string | undefined) =>
  secret !== undefined && timingSafeEqual(digest(given), digest(secret));

const foreignOrigin = () => new ApiError('foreign-origin', 'A page on another origin may not use this daemon.');
