import { z } from 'zod';
import { ApiError } from '../errors.js';
import { decompress, splitPayloads } from '../payloads.js';
import { receiptSchema } from '../schemas/api.js';
import { route } from './route.js';

export const eventsRoute = route({
  id: 'sendEvents',
  method: 'POST',
  path: '/v1/events',
  summary: 'Score events. The answer comes once they are on disk.',
  input: z.object({}),
  answer: receiptSchema,
  async handle({ ingest, http, request }) {
    if (!ingest) throw new ApiError('ingest-disabled', 'This daemon reads from Kafka. Send events to its input topic.');
    const sent = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
    const payloads = splitPayloads(await decompress(sent, request.headers['content-encoding'], http.maxBodyBytes));
    if (payloads.length === 0) return { results: [], rejected: [] };
    const receipt = await ingest.submit(payloads);
    if (receipt.rejected.length < payloads.length) return receipt;
    throw new ApiError('bad-events', `No event could be used: ${receipt.rejected[0].reason}`, receipt);
  },
});
