import { z } from 'zod';
import { quote } from '../../errors.js';
import { ApiError } from '../errors.js';
import { asScored } from '../history/as-scored.js';
import { requireAll } from '../peers.js';
import { historySchema, type Key, keyDetailSchema } from '../schemas/api.js';
import { type Call, route } from './route.js';

const COMMANDS = {
  mute: 'Keep scoring and learning, but open no incidents.',
  unmute: 'Open incidents again.',
  freeze: 'Stop learning.',
  unfreeze: 'Learn again.',
  accept: 'Take the current level as the new normal.',
  dismiss:
    'Call the open or latest incident a false alarm: that state stops paging, and a much larger one still pages.',
  undismiss: 'Take back the last dismissal.',
  refit: 'Fit the model again now.',
  reset: 'Forget all that was learned, and warm up again.',
};

const NO_HISTORY = { stride: 1, times: [], scores: [], features: [] };

const keyInput = z.strictObject({ key: z.string() });

/** This replica's answer or, when it lacks the key or cannot tell, that of the one other replica that has it. */
async function fromOwner<Answer>(call: Call<{ key: string }, Answer>, own: Promise<Answer | null>): Promise<Answer> {
  const [outcome] = await Promise.allSettled([own]);
  if (outcome.status === 'fulfilled' && outcome.value !== null) return outcome.value;
  const peers = await call.fromPeers();
  if (peers.answers.length > 0) return peers.answers[0];
  if (outcome.status === 'rejected') throw outcome.reason;
  requireAll(peers, 'The owner of the key was not found');
  if (call.daemon.partitions().some(({ phase }) => phase !== 'running')) {
    throw new ApiError('unavailable', 'The key may be in a partition that is not running yet. /readyz says why.');
  }
  throw new ApiError('unknown-key', `There is no key ${quote(call.input.key)}. GET /v1/keys lists them.`);
}

const detailRoute = route({
  id: 'getKey',
  method: 'GET',
  path: '/v1/keys/:key',
  summary: 'Show a key and what its model has learned.',
  input: keyInput,
  answer: keyDetailSchema,
  handle: (call) => fromOwner(call, call.daemon.key(call.input.key)),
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
  handle(call) {
    const { key, span, feature } = call.input;
    const historyOf = ({ model }: Key) => {
      call.traces.follow(key);
      const history = call.traces.get(key, span)?.read([feature].flat()) ?? NO_HISTORY;
      return { key, ...asScored(history, call.features, model) };
    };
    return fromOwner(
      call,
      call.daemon.key(key).then((detail) => detail && historyOf(detail)),
    );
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
    handle: (call) => fromOwner(call, call.daemon.command(call.input.key, { type })),
  });

export const keyRoutes = [
  detailRoute,
  historyRoute,
  ...(Object.keys(COMMANDS) as (keyof typeof COMMANDS)[]).map(commandRoute),
];
