import { unescape } from 'node:querystring';
import { fetchProblem } from '../errors.js';
import { version } from '../manifest.js';
import type { Alert } from './ledger.js';

const TIMEOUT = 10_000;

export interface Receiver {
  /** As in the settings. */
  readonly name: 'alertmanager' | 'webhook';
  /** The most alerts in one call of `send`. */
  readonly batch: number;
  /** What it is owed about the alert now, if anything. */
  owed(alert: Alert, now: number): Stage | null;
  /** One bounded attempt. Its error names no URL or credential. */
  send(notices: readonly Notice[], stop: AbortSignal): Promise<void>;
}

export type Stage = 'open' | 'closed';

export interface Notice {
  alert: Alert;
  stage: Stage;
}

/** Posts JSON. A login in the URL becomes basic authentication, unless there is a token. */
export async function post(
  target: string | URL,
  body: string,
  { token, headers, stop }: { token?: string; headers?: Record<string, string>; stop: AbortSignal },
): Promise<void> {
  const url = new URL(target);
  const login = url.username || url.password ? `${unescape(url.username)}:${unescape(url.password)}` : null;
  const authorization = token ? `Bearer ${token}` : login && `Basic ${Buffer.from(login).toString('base64')}`;
  url.username = url.password = '';
  // Not `AbortSignal.any` over `AbortSignal.timeout`, whose timer Node 20 may collect before it fires.
  const attempt = new AbortController();
  const giveUp = () => attempt.abort(new Error(`no answer within ${TIMEOUT / 1000} s`));
  const timer = setTimeout(giveUp, TIMEOUT);
  stop.addEventListener('abort', giveUp);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'user-agent': `tailwatch/${version}`,
        ...(authorization && { authorization }),
        ...headers,
      },
      body,
      // A redirect could take the notice, and its credentials, anywhere.
      redirect: 'manual',
      signal: attempt.signal,
    });
    // The body is not quoted, because some receivers echo the request.
    await response.body?.cancel();
    if (!response.ok) throw new Error(`it answered with status ${response.status}`);
  } catch (cause) {
    const code = ((cause as Error).cause as { code?: string } | undefined)?.code;
    throw new Error(code ?? fetchProblem(cause), { cause });
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', giveUp);
  }
}
