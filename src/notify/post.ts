import dns, { type LookupAddress } from 'node:dns';
import { once } from 'node:events';
import { request as requestPlain, type IncomingMessage, type RequestOptions } from 'node:http';
import { request as requestTls } from 'node:https';
import { unescape } from 'node:querystring';
import { abortable, whenAborted } from '../daemon/async.js';
import { messageOf } from '../base/errors.js';
import { version } from '../base/manifest.js';
import type { Clock } from '../daemon/clock.js';

const TIMEOUT = 10_000;
/** A mistaken `Retry-After` must not hold pages back for longer than this, in milliseconds. */
const LONGEST_WAIT = 3_600_000;

/** The receiver asks for fewer posts, and for none within `wait` milliseconds. */
export class Throttled extends Error {
  constructor(
    message: string,
    readonly wait: number,
  ) {
    super(message);
  }
}

/** What ends a wait: the caller's signal, or a time limit by this clock. */
interface Limits {
  stop: AbortSignal;
  clock: Clock;
}

interface Options extends Limits {
  token?: string;
  headers?: Record<string, string>;
  /** Which of the host's addresses to connect to. */
  address?: LookupAddress;
}

/** Every address of the URL's host. A headless Service in Kubernetes has one for each of its pods. */
export function addressesOf({ hostname }: URL, limits: Limits): Promise<LookupAddress[]> {
  const host = hostname.replace(/^\[|\]$/g, '');
  return attempt(limits, (signal) => abortable(dns.promises.lookup(host, { all: true }), signal));
}

/**
 * Posts JSON. A login in the URL becomes basic authentication, unless there is a token. A redirect is a failure,
 * because it could take the notice and its credentials anywhere.
 */
export async function post(target: URL, body: string, { token, headers, address, ...limits }: Options): Promise<void> {
  const url = new URL(target);
  const login = url.username || url.password ? `${unescape(url.username)}:${unescape(url.password)}` : null;
  const authorization = token ? `Bearer ${token}` : login && `Basic ${Buffer.from(login).toString('base64')}`;
  url.username = url.password = '';
  const options: RequestOptions = {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      'user-agent': `tailwatch/${version}`,
      ...(authorization && { authorization }),
      ...headers,
    },
    ...(address && pinnedTo(address)),
  };
  const response = await attempt(limits, async (signal) => {
    const request = (url.protocol === 'https:' ? requestTls : requestPlain)(url, { ...options, signal });
    // Once there is an answer, a failure of the connection is of no interest.
    request.on('error', () => {}).end(body);
    const [answer] = (await once(request, 'response')) as [IncomingMessage];
    // The body is not quoted, because some receivers echo the request.
    return answer.destroy();
  });
  checkStatus(response, limits.clock.now());
}

/** The name stays in the request and in the check of the certificate. A pooled connection might lead elsewhere. */
const pinnedTo = (pinned: LookupAddress): RequestOptions => ({
  agent: false,
  lookup: (_host, { all }, found) => process.nextTick(found, null, all ? [pinned] : pinned.address, pinned.family),
});

/** Bounds a step in time, and words its failure without a URL or a credential. */
async function attempt<T>({ stop, clock }: Limits, step: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const limit = new AbortController();
  const [cancel, forget] = [clock.after(TIMEOUT, () => limit.abort()), whenAborted(stop, () => limit.abort())];
  try {
    return await step(limit.signal);
  } catch (cause) {
    const problem = (cause as NodeJS.ErrnoException).code ?? messageOf(cause);
    throw new Error(limit.signal.aborted ? `no answer within ${TIMEOUT / 1000} s` : problem, { cause });
  } finally {
    cancel();
    forget();
  }
}

function checkStatus({ statusCode = 0, headers }: IncomingMessage, now: number): void {
  if (statusCode >= 200 && statusCode < 300) return;
  const [message, retryAfter] = [`it answered with status ${statusCode}`, headers['retry-after']];
  const isThrottled = statusCode === 429 || (statusCode === 503 && retryAfter !== undefined);
  throw isThrottled ? new Throttled(message, waitOf(retryAfter ?? '', now)) : new Error(message);
}

/** `Retry-After` is a number of seconds, or a date. */
function waitOf(retryAfter: string, now: number): number {
  const wait = /^[\d.]+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - now;
  return Math.min(LONGEST_WAIT, wait || 0);
}
