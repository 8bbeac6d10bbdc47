import { fetchProblem, TailwatchError } from '../../base/errors.js';
import { patiently, type Sender } from './sender.js';

const ROUTE = '/v1/events';
const TIMEOUT = 120_000;
/** With these, the daemon has taken nothing of the request, so sending it again counts nothing twice. */
const TRY_LATER = [429, 503];

/** Posts to the daemon at `address`, which may be given with or without the route. */
export function httpSender(address: URL, token: string | undefined): Sender {
  const url = new URL(address);
  if (!url.pathname.endsWith(ROUTE)) url.pathname = url.pathname.replace(/\/$/, '') + ROUTE;
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };

  async function post(body: string): Promise<void> {
    const { status, text } = await exchange(url, { method: 'POST', headers, body });
    if (status < 300) return;
    const hint = status === 401 || status === 403 ? '\nSet TAILWATCH_HTTP_TOKEN to the token of the daemon.' : '';
    const message = `${url.href} answered ${status}: ${text.slice(0, 500)}${hint}`;
    throw new TailwatchError(TRY_LATER.includes(status) ? 'http-busy' : 'http-refused', message);
  }

  return {
    destination: url.href,
    send(events) {
      const body = `[${events.map(({ json }) => json).join(',')}]`;
      return patiently(
        () => post(body),
        (error) => error instanceof TailwatchError && error.code === 'http-busy',
      );
    },
  };
}

async function exchange(url: URL, request: RequestInit): Promise<{ status: number; text: string }> {
  try {
    const response = await fetch(url, { ...request, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT) });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    const cause = fetchProblem(error);
    throw new TailwatchError('http-unreachable', `Could not reach ${url.href}: ${cause}. Is the daemon running?`);
  }
}
