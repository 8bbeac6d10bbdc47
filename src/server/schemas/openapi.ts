import { z } from 'zod';
import { version } from '../../base/manifest.js';
import { ROUTES } from '../routes/index.js';
import { eventsRoute } from '../routes/events.js';
import { OTLP_PATHS } from '../routes/otlp.js';
import { isOptional, type Route } from '../routes/route.js';
import { errorSchema, probeSchema } from './api.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const EVENT = { type: 'object', examples: [{ key: 'pump-7', time: '2026-03-09T10:14:33Z', flow: 31.9, temp: 79.3 }] };
const EVENTS_BODY = {
  required: true,
  description: 'Recognised by content, whatever the content type. May be compressed, with `Content-Encoding: gzip`.',
  content: {
    'application/json': { schema: { oneOf: [EVENT, { type: 'array', items: EVENT }] } },
    'application/x-ndjson': { schema: { type: 'string', description: 'One JSON object a line.' } },
    'text/plain': { schema: { type: 'string', description: 'InfluxDB line protocol.' } },
  },
};

/** Converts zod schemas, and gathers the named ones that they refer to. */
class Components {
  readonly schemas: Record<string, unknown> = {};

  /** Objects stay open to further fields, which a later version may add. */
  convert(schema: z.ZodType): JsonSchema {
    // Wrapped, so that a named schema becomes a reference even at the top.
    const text = JSON.stringify(z.toJSONSchema(z.array(schema), { io: 'input' }));
    const { $defs, items } = JSON.parse(text.replaceAll('"#/$defs/', '"#/components/schemas/')) as JsonSchema;
    Object.assign(this.schemas, $defs);
    return items as JsonSchema;
  }

  json(description: string, schema: z.ZodType) {
    return { description, content: { 'application/json': { schema: this.convert(schema) } } };
  }
}

function operation(route: Route, components: Components) {
  const { body, ...parameters } = route.input.shape as Record<string, z.ZodType>;
  return {
    operationId: route.id,
    summary: route.summary,
    parameters: Object.entries(parameters).map(([name, type]) => {
      const { description, ...schema } = components.convert(type);
      const place = route.path.includes(`/:${name}`) ? { in: 'path', required: true } : { in: 'query' };
      return { name, ...place, description, schema };
    }),
    requestBody:
      route === eventsRoute ? EVENTS_BODY : body && { required: !isOptional(body), ...components.json('JSON', body) },
    responses: { 200: components.json('Done', route.answer), default: components.json('Refused', errorSchema) },
  };
}

function publicPaths(components: Components) {
  const get = (operationId: string, summary: string, responses: object) => ({
    get: { operationId, summary, security: [], responses },
  });
  const verdicts = { 200: components.json('Yes', probeSchema), 503: components.json('No', probeSchema) };
  const text = { description: 'The Prometheus text format', content: { 'text/plain': { schema: { type: 'string' } } } };
  return {
    '/healthz': get('isLive', 'Whether the process works. If not, a restart would help.', verdicts),
    '/readyz': get('isReady', 'Whether events are being scored, and if not, why and what to do.', verdicts),
    '/metrics': get('getMetrics', 'The metrics of this replica.', { 200: text }),
  };
}

export function openApiDocument(): object {
  const components = new Components();
  const paths: Record<string, object> = { ...publicPaths(components), ...OTLP_PATHS };
  for (const route of ROUTES) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route, components) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'tailwatch', version, description: 'Any replica answers for the whole fleet.' },
    security: [{ token: [] }, {}],
    paths,
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'Needed beyond loopback, and whenever one is set.' },
      },
      schemas: components.schemas,
    },
  };
}
