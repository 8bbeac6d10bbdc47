import { useEffect, useState } from 'preact/hooks';
import type { ErrorBody } from '../../server/schemas/api.js';
import { remembered } from '../storage.js';

const TIMEOUT_MS = { read: 10_000, write: 30_000 };
/** A page rests for this many times as long as its request took, so that it cannot keep a large daemon busy. */
const REST_FACTOR = 8;
const LONGEST_REST_MS = 15_000;

/** Kept by the tab and sent as a header. A cookie would also go with other sites' requests. */
export const token = remembered('sessionStorage', 'token');

const changes = new EventTarget();

/** Makes everything on the page ask again. */
export const refresh = () => changes.dispatchEvent(new Event('change'));

class RequestError extends Error {
  constructor(
    readonly code: ErrorBody['error']['code'] | 'disconnected',
    message: string,
  ) {
    super(message);
  }
}

/** Paths are relative, so that the page works under a proxy's prefix. */
export async function request<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  let answer: Answer & Partial<ErrorBody>;
  try {
    const response = await fetch(path, {
      method,
      headers: token.get() ? { authorization: `Bearer ${token.get()}` } : {},
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(method === 'GET' ? TIMEOUT_MS.read : TIMEOUT_MS.write),
    });
    answer = (await response.json()) as typeof answer;
    if (response.ok) return answer;
  } catch {
    throw new RequestError('disconnected', 'The daemon does not answer.');
  }
  throw new RequestError(answer.error?.code ?? 'disconnected', answer.error?.message ?? 'The daemon does not answer.');
}

export const withQuery = (path: string, query: Record<string, string> | string[][]): string =>
  `${path}?${new URLSearchParams(query).toString()}`;

/** The key goes in the query, where any text can stand. */
export const keyPath = (key: string, rest = '', query: string[][] = []): string =>
  withQuery(`v1/keys/-${rest}`, [['key', key], ...query]);

export interface Live<Answer> {
  /** The last answer, which stays through failures. */
  data?: Answer;
  error?: RequestError;
}

/** Asks for `path` again and again, while the tab is visible. */
export function useLive<Answer>(path: string, everyMs = 2000): Live<Answer> {
  const [live, setLive] = useState<Live<Answer>>({});
  useEffect(() => {
    let timer: number | undefined;
    let round = 0;
    const poll = async () => {
      const [own, started] = [++round, performance.now()];
      clearTimeout(timer);
      const outcome = await request<Answer>('GET', path).then(
        (data) => ({ data }),
        (error: RequestError) => ({ error }),
      );
      if (own !== round) return;
      setLive(({ data }) => ({ data, ...outcome }));
      const rest = Math.min(REST_FACTOR * (performance.now() - started), LONGEST_REST_MS);
      if (!document.hidden) timer = window.setTimeout(() => void poll(), Math.max(everyMs, rest));
    };
    const listening = new AbortController();
    changes.addEventListener('change', () => void poll(), listening);
    document.addEventListener('visibilitychange', () => void poll(), listening);
    void poll();
    return () => {
      round++;
      clearTimeout(timer);
      listening.abort();
    };
  }, [path]);
  return live;
}

/** Sends changes, and refreshes the page after each. `send` resolves to whether it worked. */
export function useChange(): { failure?: string; send: (...call: Parameters<typeof request>) => Promise<boolean> } {
  const [failure, setFailure] = useState<string>();
  const send = async (...call: Parameters<typeof request>) => {
    const message = await request(...call).then(
      () => undefined,
      (error: RequestError) => error.message,
    );
    setFailure(message);
    refresh();
    return message === undefined;
  };
  return { failure, send };
}
