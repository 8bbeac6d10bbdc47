import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { fetchProblem } from '../base/errors.js';
import { ApiError } from './errors.js';
import { errorSchema } from './schemas/api.js';

/** With the value `replica`, asks for one replica's own answer. It is what stops a request from going round. */
const SCOPE_HEADER = 'tailwatch-scope';

/** Gives the replicas one id for a change that they all record. */
export const CHANGE_HEADER = 'tailwatch-change';
const FORWARDED = ['authorization', CHANGE_HEADER];

/** A command waits for a checkpoint, and a page should not wait for a replica that is gone. */
const TIMEOUT_MS = { read: 3_000, write: 20_000 };

export type Question = Pick<FastifyRequest, 'method' | 'url' | 'headers' | 'body'>;

export interface PeerAnswers<Answer> {
  answers: Answer[];
  /** A `refusal` is the request's fault, and not the replica's. */
  failures: { address: string; cause: string; refusal?: ApiError }[];
}

export const isForOneReplica = ({ headers }: Question): boolean => headers[SCOPE_HEADER] === 'replica';

/** Repeats a request to other replicas, with its sender's token: a replica has no authority of its own. */
export async function askPeers<Answer>(
  addresses: string[],
  request: Question,
  schema: z.ZodType<Answer>,
): Promise<PeerAnswers<Answer>> {
  const gathered: PeerAnswers<Answer> = { answers: [], failures: [] };
  if (isForOneReplica(request)) return gathered;
  const replies = await Promise.allSettled(addresses.map((address) => ask(address, request)));
  replies.forEach((reply, index) => {
    try {
      if (reply.status === 'rejected') throw reply.reason;
      if (reply.value !== null) gathered.answers.push(schema.parse(reply.value));
    } catch (error) {
      gathered.failures.push({
        address: addresses[index],
        cause: fetchProblem(error),
        ...(error instanceof ApiError && { refusal: error }),
      });
    }
  });
  return gathered;
}

/** Null when the replica does not have the key or the incident. */
async function ask(address: string, { method, url, headers, body }: Question): Promise<unknown> {
  const reads = method === 'GET' || method === 'HEAD';
  const { pathname, search } = new URL(url, address);
  const forwarded = FORWARDED.flatMap((name) => (headers[name] ? [[name, String(headers[name])] as const] : []));
  const response = await fetch(address.replace(/\/$/, '') + pathname + search, {
    method: reads ? 'GET' : method,
    headers: { [SCOPE_HEADER]: 'replica', ...Object.fromEntries(forwarded) },
    body: reads ? undefined : (body as Uint8Array<ArrayBuffer> | undefined),
    redirect: 'error',
    signal: AbortSignal.timeout(reads ? TIMEOUT_MS.read : TIMEOUT_MS.write),
  });
  const answer: unknown = await response.json();
  if (response.ok) return answer;
  const error = errorSchema.safeParse(answer).data?.error;
  if (error?.code === 'unknown-key' || error?.code === 'unknown-incident') return null;
  if (error?.code === 'conflict' || error?.code === 'bad-request') throw new ApiError(error.code, error.message);
  throw new Error(error?.message ?? `status ${response.status}`);
}

export const unreachable = ({ failures }: PeerAnswers<unknown>): string[] => failures.map(({ address }) => address);

/** For requests whose answer would be wrong, and not only short, without every replica. */
export function requireAll({ failures }: PeerAnswers<unknown>, consequence: string): void {
  if (failures.length === 0) return;
  for (const { refusal } of failures) if (refusal) throw refusal;
  const causes = failures.map(({ address, cause }) => `${address} (${cause})`).join(', ');
  throw new ApiError('unavailable', `${consequence}: no answer from ${causes}. Try again shortly.`);
}
