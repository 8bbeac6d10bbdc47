/** OTLP over HTTP. Its answers have the protocol's shape and the request's encoding, so it is no ordinary `Route`. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Receipt } from '../../daemon/api.js';
import { counted } from '../../base/errors.js';
import { otlp } from '../../formats/messages/otlp.js';
import { protobufEncoder } from '../../formats/messages/protobuf.js';
import { authorize } from '../access.js';
import { refuse } from '../app.js';
import { ApiError, toApiError } from '../errors.js';
import { bodyOf, ingestOf } from './events.js';
import type { Services } from './route.js';

const PATH = '/v1/metrics';
const [PROTOBUF, JSON_TYPE] = ['application/x-protobuf', 'application/json'];
const NO_METRICS = /^\s*(\{\s*\}\s*)?$/;

/** ExportMetricsServiceResponse, and google.rpc.Status. */
const encodeResponse = protobufEncoder(`
  message Root { optional PartialSuccess partialSuccess = 1; }
  message PartialSuccess { optional string errorMessage = 2; }`);
const encodeStatus = protobufEncoder('message Root { optional string message = 2; }');

export function mountOtlp(app: FastifyInstance, services: Services): void {
  app.post(PATH, {
    // Before the body is read, so that a stranger cannot fill the daemon's memory.
    onRequest: (request, _reply, done) => {
      authorize(services.http, request.headers, 'write');
      done();
    },
    async handler(request, reply) {
      const ingest = ingestOf(services);
      const body = await bodyOf(request, services);
      if (!holdsMetrics(body)) return answer(reply, {}, encodeResponse);
      return answer(reply, responseTo(await ingest.submit([body])), encodeResponse);
    },
    errorHandler(cause, _request, reply) {
      const error = toApiError(cause, services.http.maxBodyBytes);
      // The server's own handler logs it.
      if (error.code === 'internal') throw cause;
      void answer(refuse(reply, error), { message: error.message }, encodeStatus);
    },
  });
}

/** Anything else would be read as some other format, and answered as if it were OTLP. */
function holdsMetrics(body: Buffer): boolean {
  if (otlp.binary?.recognises(body) || body.includes('"resourceMetrics"')) return true;
  if (NO_METRICS.test(body.toString('latin1'))) return false;
  throw new ApiError('bad-request', 'The body holds no OTLP metrics. Send other formats to /v1/events.');
}

/** A skipped event is kept and has its result, so it is a warning and not a rejected point. */
function responseTo({ results, rejected }: Receipt): object {
  if (rejected.length > 0) throw new ApiError('bad-events', `The metrics cannot be used: ${rejected[0].reason}`);
  const reasons = results.flatMap(({ status, reason }) => (status === 'skipped' ? [reason] : []));
  if (reasons.length === 0) return {};
  const errorMessage = `Skipped ${counted(reasons.length, 'event')}: ${[...new Set(reasons)].join(', ')}.`;
  return { partialSuccess: { errorMessage } };
}

function answer(reply: FastifyReply, message: object, encode: (message: object) => Buffer): FastifyReply {
  const [type, bytes] = isJson(reply.request)
    ? [JSON_TYPE, Buffer.from(JSON.stringify(message))]
    : [PROTOBUF, encode(message)];
  return reply.type(type).send(bytes);
}

/** The parsed headers have lost their content type by now. */
function isJson({ raw: { rawHeaders } }: FastifyRequest): boolean {
  const at = rawHeaders.findIndex((text, i) => i % 2 === 0 && text.toLowerCase() === 'content-type');
  return at < 0 || !rawHeaders[at + 1].includes('protobuf');
}

const ENCODINGS = { [PROTOBUF]: {}, [JSON_TYPE]: {} };

/** Its part of the OpenAPI document. */
export const OTLP_PATHS = {
  [PATH]: {
    post: {
      operationId: 'exportMetrics',
      summary: 'Score metrics from an OTLP/HTTP exporter. The answer comes once they are on disk.',
      requestBody: { required: true, description: 'An ExportMetricsServiceRequest', content: ENCODINGS },
      responses: {
        200: { description: 'An ExportMetricsServiceResponse', content: ENCODINGS },
        default: { description: 'A google.rpc.Status', content: ENCODINGS },
      },
    },
  },
};
