import { maxHeaderSize } from 'node:http';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { authorize } from './access.js';
import { ApiError, toApiError } from './errors.js';
import type { HttpSettings } from './settings.js';

const REQUEST_TIMEOUT_MS = 120_000;
/** Longer than the idle timeout of common load balancers, which would otherwise reuse a closed connection. */
const KEEP_ALIVE_MS = 72_000;
const METHODS = ['GET', 'POST', 'PUT', 'DELETE'] as const;

const HEADERS = {
  'cache-control': 'no-store',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** Fastify without routes: bodies stay bytes, and every failure has the API's shape. */
export function createApp(http: HttpSettings, log: Logger): FastifyInstance {
  const fail = (cause: unknown, reply: FastifyReply) => {
    const error = toApiError(cause, http.maxBodyBytes);
    if (error.code === 'internal') log.error({ err: cause, route: reply.request.routeOptions.url }, 'A request failed');
    void refuse(reply, error).send(error.body);
  };
  const app = Fastify({
    bodyLimit: http.maxBodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    keepAliveTimeout: KEEP_ALIVE_MS,
    return503OnClosing: false,
    routerOptions: { maxParamLength: maxHeaderSize },
    frameworkErrors: (error, _request, reply) => fail(error, reply),
  });
  app.setErrorHandler((error, _request, reply) => fail(error, reply));
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.addHook('onRequest', (request, reply, done) => {
    // Bodies are recognised by their content: `curl -d` calls everything a form.
    delete request.headers['content-type'];
    void reply.headers(HEADERS);
    if (!request.is404) return done();
    authorize(http, request.headers, 'read');
    done(noSuchRoute(app, reply));
  });
  return app;
}

/** Sets the status and headers of an error. */
export function refuse(reply: FastifyReply, { status }: ApiError): FastifyReply {
  if (status === 401) void reply.header('www-authenticate', 'Bearer');
  if (status === 429 || status === 503) void reply.header('retry-after', '1');
  return reply.status(status);
}

function noSuchRoute(app: FastifyInstance, reply: FastifyReply): ApiError {
  const [path] = reply.request.url.split('?');
  const allowed = METHODS.filter((method) => app.findRoute({ method, url: path })).join(', ');
  if (!allowed) return new ApiError('unknown-route', `There is no ${path}. /openapi.json lists the routes.`);
  void reply.header('allow', allowed);
  return new ApiError('wrong-method', `${path} takes ${allowed}, not ${reply.request.method}.`);
}
