import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { DaemonApi, Ingest } from '../../daemon/api.js';
import type { DetectorSettings } from '../../detector/settings.js';
import { type Access, authorize } from '../access.js';
import { ApiError } from '../errors.js';
import type { Recorded } from '../history/recorder.js';
import { askPeers, type PeerAnswers } from '../peers.js';
import type { HttpSettings } from '../settings.js';

/** This replica, as the routes see it. */
export interface Services extends Recorded {
  daemon: DaemonApi;
  ingest: Ingest | null;
  http: HttpSettings;
  threshold: number;
  features: DetectorSettings['features'];
  address: () => string;
}

export interface Call<Input, Answer> extends Services {
  input: Input;
  request: FastifyRequest;
  access: Access;
  /** What the other replicas answer to the same request. */
  fromPeers: () => Promise<PeerAnswers<Answer>>;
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
      const fromPeers = () => askPeers(peerAddresses(services), request, route.answer);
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
    ...('body' in input.shape && { body: parseJson(body) }),
  };
  const { data, error } = input.safeParse(given);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  throw new ApiError('bad-request', `${faults.join('; ')}.`);
}

function parseJson(body: unknown): unknown {
  try {
    return JSON.parse(String(body));
  } catch {
    throw new ApiError('bad-request', 'The body must be a JSON object.');
  }
}
