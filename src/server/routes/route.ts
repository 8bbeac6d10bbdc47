import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { DaemonApi, Ingest } from '../../daemon/api.js';
import { type Access, authorize } from '../access.js';
import { ApiError } from '../errors.js';
import type { Recorded } from '../history/recorder.js';
import { askPeers, type PeerAnswers, type Question } from '../peers.js';
import type { HttpSettings } from '../settings.js';

/** This replica, as the routes see it. */
export interface Services extends Recorded {
  daemon: DaemonApi;
  ingest: Ingest | null;
  http: HttpSettings;
  threshold: number;
  address: () => string;
}

export interface Call<Input, Answer> extends Services {
  input: Input;
  request: FastifyRequest;
  access: Access;
  /** What the other replicas answer to the same request, or to one with these changes. */
  fromPeers: (changes?: Partial<Question>) => Promise<PeerAnswers<Answer>>;
}

/** One route under /v1: the server and the OpenAPI document are both made from it. */
export interface Route<Input = unknown, Answer = unknown> {
  id: string;
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: string;
  summary: string;
  /** Its path and query parameters, and under `body` its JSON body. */
  input: z.ZodObject & z.ZodType<Input>;
  answer: z.ZodType<Answer>;
  /** Reads another replica's answer, where `answer` would not keep all of it. */
  peerAnswer?: z.ZodType<Answer>;
  handle(call: Call<Input, Answer>): Promise<Answer>;
}

export const route = <Input, Answer>(definition: Route<Input, Answer>): Route => definition;

export const limitSchema = z.coerce
  .number()
  .int()
  .min(1)
  .overwrite((limit) => Math.min(limit, 10_000))
  .default(1000)
  .describe('The most items to return. More than 10,000 counts as 10,000.');

const instantSchema = z
  .string()
  // A plus that was not percent-encoded arrives as a space.
  .overwrite((text) => text.replace(/ (?=\d\d:\d\d$)/, '+'))
  .pipe(
    z.union([z.iso.datetime({ offset: true }), z.iso.date(), z.string().regex(/^\d{11,15}$/)], {
      error: 'expected a time such as 2026-03-09T10:14:00Z, a date, or milliseconds since the epoch',
    }),
  )
  .transform((text) => (/^\d+$/.test(text) ? Number(text) : Date.parse(text)));

/** The parameters `from` and `to`. */
export const periodShape = {
  from: instantSchema
    .optional()
    .describe(
      'Only those that lasted until this time or later. It is an ISO 8601 time with its zone, a date in UTC, or milliseconds since the epoch.',
    ),
  to: instantSchema.optional().describe('Only those that began by this time.'),
};

/** Whether something touches a period. What has no end goes on, and what has no time is in no period. */
export function overlaps({ from, to }: { from?: number; to?: number }, start: string | null, end: string | null) {
  if (start === null) return from === undefined && to === undefined;
  return (to === undefined || Date.parse(start) <= to) && (from === undefined || !end || Date.parse(end) >= from);
}

/** ISO 8601 sorts as text. What has no time keeps its order. */
export const newestFirst = (a: string | null, b: string | null): number =>
  a === b ? 0 : (a ?? '') < (b ?? '') ? 1 : -1;

export const classSchema = z.string().optional().describe('Only those of this class.');

export function mount(app: FastifyInstance, route: Route, services: Services): void {
  const accessOf = ({ headers }: FastifyRequest) =>
    authorize(services.http, headers, route.method === 'GET' ? 'read' : 'write');
  app.route({
    method: route.method,
    url: route.path,
    // Before the body is read, so that a stranger cannot fill the daemon's memory.
    onRequest: (request, _reply, done) => {
      accessOf(request);
      done();
    },
    handler: (request) => {
      const { method, url, headers, body } = request;
      const fromPeers = (changes?: Partial<Question>) =>
        askPeers(peerAddresses(services), { method, url, headers, body, ...changes }, route.peerAnswer ?? route.answer);
      return route.handle({
        ...services,
        input: inputOf(route, request),
        request,
        access: accessOf(request),
        fromPeers,
      });
    },
  });
}

/** A replica that crashed stays listed for a while, at the address of the one that replaced it. */
export const peerAddresses = ({ daemon }: Services) => [...new Set(daemon.peers().map(({ address }) => address))];

function inputOf({ input }: Route, { params, query, body }: FastifyRequest): unknown {
  // The query wins over the path, which cannot hold the keys "", "." and "..".
  const given = {
    ...(params as object),
    ...(query as object),
    ...('body' in input.shape && { body: parseJson(body, input.shape.body as z.ZodType) }),
  };
  const { data, error } = input.safeParse(given);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  throw new ApiError('bad-request', `${faults.join('; ')}.`);
}

export const isOptional = (schema: z.ZodType): boolean => schema.safeParse(undefined).success;

function parseJson(body: unknown, schema: z.ZodType): unknown {
  const text = (body as Buffer | undefined)?.toString() ?? '';
  if (text.trim() === '' && isOptional(schema)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError('bad-request', 'The body must be a JSON object.');
  }
}
