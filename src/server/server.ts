import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import type { DaemonApi, Ingest } from '../daemon/api.js';
import { DiagnosedError } from '../daemon/errors.js';
import { messageOf } from '../base/errors.js';
import { authorize, lacksToken } from './access.js';
import { advertisedUrl, httpUrl } from './addresses.js';
import { createApp, refuse } from './app.js';
import { ApiError } from './errors.js';
import { record } from './history/recorder.js';
import { measure } from './metrics/metrics.js';
import type { Notifying } from './metrics/notify.js';
import { type Page, renderPage } from './page.js';
import { ROUTES } from './routes/index.js';
import { mountOtlp } from './routes/otlp.js';
import { mount } from './routes/route.js';
import { openApiDocument } from './schemas/openapi.js';
import type { HttpSettings, MetricsSettings } from './settings.js';

/** How long requests in progress may hold up a stop. */
const CLOSE_GRACE_MS = 2_000;

interface ServerOptions {
  daemon: DaemonApi;
  dispatcher: Notifying;
  /** Null when the input is Kafka. */
  ingest: Ingest | null;
  http: HttpSettings;
  metrics: MetricsSettings;
  /** The score from which an event is an anomaly. */
  threshold: number;
  log: Logger;
}

interface Server {
  url: string;
  /** Where other replicas reach it. */
  address: string;
  close(): Promise<void>;
}

/** Serves the API, the probes, the metrics and the dashboard. Start it before the daemon, so that it misses nothing. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { daemon, dispatcher, http, metrics, threshold, log } = options;
  const app = createApp(http, log);
  const port = () => (app.server.address() as AddressInfo).port;
  let address = '';
  const services = { ...options, address: () => address, ...record(daemon, http.historyBytes) };
  for (const route of ROUTES) mount(app, route, services);
  mountOtlp(app, services);
  serveProbes(app, daemon, measure(daemon, dispatcher, metrics, threshold));
  serveDocuments(app, http);
  await listen(app, http);
  address = advertisedUrl({ ...http, port: port() });
  if (lacksToken(http))
    log.warn('Only the probes and /metrics will answer: beyond loopback, the rest needs http.token');
  return { url: httpUrl(http.host, port()), address, close: () => close(app) };
}

/** These need no token. */
function serveProbes(app: FastifyInstance, daemon: DaemonApi, registry: Registry): void {
  for (const [path, verdict] of [['/healthz', 'live'] as const, ['/readyz', 'ready'] as const]) {
    app.get(path, (_request, reply) => {
      const health = daemon.health();
      const { live, ready, problems } = health;
      return reply.status(health[verdict] ? 200 : 503).send({ live, ready, problems });
    });
  }
  app.get('/metrics', async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()));
}

function serveDocuments(app: FastifyInstance, http: HttpSettings): void {
  app.get('/openapi.json', ({ headers }) => {
    authorize(http, headers, 'read');
    return openApiDocument();
  });
  let page: Page | undefined;
  app.get('/', ({ headers }, reply) => {
    try {
      authorize(http, headers, 'read');
    } catch (error) {
      // A browser cannot send a token when it opens a page. The page holds no data, so it comes with the 401 and asks.
      if (!(error instanceof ApiError) || error.code !== 'unauthorized') throw error;
      void refuse(reply, error);
    }
    page ??= renderPage();
    const policy = `${page.policy}; frame-ancestors 'none'`;
    return reply.type('text/html; charset=utf-8').header('content-security-policy', policy).send(page.html);
  });
}

async function listen(app: FastifyInstance, { host, port }: HttpSettings): Promise<void> {
  try {
    await app.listen({ host, port });
  } catch (cause) {
    const remedy = 'Set http.port to a free port, and http.host to an address of this machine.';
    throw new DiagnosedError('cannot-listen', `Cannot serve HTTP: ${messageOf(cause)}.`, remedy, { cause });
  }
}

async function close(app: FastifyInstance): Promise<void> {
  const impatience = setTimeout(() => app.server.closeAllConnections(), CLOSE_GRACE_MS);
  await app.close();
  clearTimeout(impatience);
}
