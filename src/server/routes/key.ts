import { z } from 'zod';
import { ApiError } from '../errors.js';
import { requireAll } from '../peers.js';
import { historySchema, keyDetailSchema } from '../schemas/api.js';
import { type Call, route } from './route.js';

const COMMANDS = {
  mute: 'Keep scoring and learning, but open no incidents.',
  unmute: 'Open incidents again.',
  freeze: 'Stop learning.',
  unfreeze: 'Learn again.',
  accept: 'Take the current level as the new normal.',
  refit: 'Fit the model again now.',
  reset: 'Forget all that was learned, and warm up again.',
};

const keyInput = z.strictObject({ key: z.string() });

/** For a key that this replica lacks. Only its owner will act on the request. */
async function fromOwner<Answer>({ input, daemon, fromPeers }: Call<{ key: string }, Answer>): Promise<Answer> {
  const peers = await fromPeers();
  if (peers.answers.length > 0) return peers.answers[0];
  requireAll(peers, 'The owner of the key was not found');
  if (daemon.partitions().some(({ phase }) => phase !== 'running')) {
    throw new ApiError('unavailable', 'The key may be in a partition that is not running yet. /readyz says why.');
  }
  throw new ApiError('unknown-key', `There is no key ${JSON.stringify(input.key)}. GET /v1/keys lists them.`);
}

const detailRoute = route({
  id: 'getKey',
  method: 'GET',
  path: '/v1/keys/:key',
  summary: 'Show a key and what its model has learned.',
  input: keyInput,
  answer: keyDetailSchema,
  handle: async (call) => (await call.daemon.key(call.input.key)) ?? fromOwner(call),
});

const historyRoute = route({
  id: 'getHistory',
  method: 'GET',
  path: '/v1/keys/:key/history',
  summary: "Show a key's latest scores and readings, as far as they are in memory.",
  input: keyInput.extend({
    span: z.enum(['recent', 'long']).default('recent').describe('Every event, or the peaks of a longer stretch.'),
    feature: z
      .union([z.string(), z.array(z.string()).max(32)])
      .default([])
      .describe('A feature whose readings to add. May be repeated.'),
  }),
  answer: historySchema,
  async handle(call) {
    const { key, span, feature } = call.input;
    if (!(await call.daemon.key(key))) return fromOwner(call);
    call.traces.follow(key);
    const history = call.traces.get(key, span)?.read([feature].flat());
    return { key, stride: 1, times: [], scores: [], features: [], ...history };
  },
});

const commandRoute = (type: keyof typeof COMMANDS) =>
  route({
    id: `${type}Key`,
    method: 'POST',
    path: `/v1/keys/:key/${type}`,
    summary: COMMANDS[type],
    input: keyInput,
    answer: keyDetailSchema,
    handle: async (call) => (await call.daemon.command(call.input.key, { type })) ?? fromOwner(call),
  });

export const keyRoutes = [
  detailRoute,
  historyRoute,
  ...(Object.keys(COMMANDS) as (keyof typeof COMMANDS)[]).map(commandRoute),
];
