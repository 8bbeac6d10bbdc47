import { z } from 'zod';
import { COMMAND_FIELDS } from '../../detector/commands/fields.js';
import { quote } from '../../base/errors.js';
import { plainSeries } from '../../evidence/series.js';
import { PeakBuffer } from '../../evidence/peak-buffer.js';
import { closes, withFindings } from '../../fleet/commands.js';
import { forFleet, type FleetCommand } from '../../fleet/messages.js';
import { isOfRuns } from '../../wording/troubles.js';
import { askPeers, isForOneReplica } from '../peers.js';
import { commandedSchema, historySchema, incidentListSchema, keyDetailSchema } from '../schemas/api.js';
import { fromHolder } from './holder.js';
import { type Call, peerAddresses, route } from './route.js';

const COMMANDS = {
  mute: 'Keep scoring and learning, but open no incidents. An open one closes.',
  unmute: 'Open incidents again.',
  freeze: 'Stop learning. Events are still scored, and may open incidents.',
  unfreeze: 'Learn again.',
  accept:
    "Take the current level as the new normal. The open incident closes, and so do warnings about the key's runs.",
  dismiss:
    'Call the open or latest incident a false alarm: that state stops paging, and a much larger one still pages.',
  undismiss:
    "Take back the last dismissal. Each call takes back one more, so after a 503 read the key's `dismissals` before repeating it.",
  refit: 'Fit the kinds of anomaly again now. With model.method damex, also fit the score to the latest records.',
  reset:
    'Forget what was learned, of the whole key or of some features. A whole key starts again from model.file, or warms up. A shared model stays.',
};

const keyInput = z.strictObject({ key: z.string() });

function fromOwner<Answer>(call: Call<{ key: string }, Answer>, own: Promise<Answer | null>): Promise<Answer> {
  return fromHolder(call, own, 'key', `There is no key ${quote(call.input.key)}. GET /v1/keys lists them.`);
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
  summary: "Show a key's latest scores, readings and expected values.",
  input: keyInput.extend({
    span: z.enum(['recent', 'long']).default('recent').describe('Every event, or the peaks of a longer period.'),
    feature: z
      .union([z.string(), z.array(z.string()).max(32)])
      .default([])
      .describe('A feature whose readings to add. May be repeated.'),
  }),
  answer: historySchema,
  handle(call) {
    const { key, span, feature } = call.input;
    const historyOf = () => {
      call.traces.follow(key);
      const trace = call.traces.get(key, span) ?? new PeakBuffer(1);
      return { key, ...plainSeries(trace.read([feature].flat())) };
    };
    return fromOwner(
      call,
      call.daemon.key(key).then((detail) => detail && historyOf()),
    );
  },
});

/** The fleet stage hears of a command a moment later, and may be on another replica, so it is asked beforehand. */
async function findingsClosed(call: Call<unknown, unknown>, command: FleetCommand | null): Promise<number> {
  if (!command || isForOneReplica(call.request)) return 0;
  const url = `/v1/incidents?state=open&key=${encodeURIComponent(command.key)}`;
  const question = { method: 'GET', url, headers: call.request.headers, body: undefined };
  const { answers } = await askPeers(call.daemon.fleetUsage() ? [] : peerAddresses(call), question, incidentListSchema);
  const open = [
    ...call.daemon.findings().map(({ incident }) => incident),
    ...answers.flatMap(({ incidents }) => incidents),
  ];
  return open.filter((one) => one.key === command.key && isOfRuns(one) && closes(command, one)).length;
}

const commandRoute = (type: keyof typeof COMMANDS) =>
  route({
    id: `${type}Key`,
    method: 'POST',
    path: `/v1/keys/:key/${type}`,
    summary: COMMANDS[type],
    input: keyInput.extend({ body: z.prefault(COMMAND_FIELDS[type], {}) }),
    answer: commandedSchema,
    async handle(call) {
      const command = { type, ...call.input.body };
      const closing = await findingsClosed(call, forFleet(call.input.key, command));
      const answer = await fromOwner(call, call.daemon.command(call.input.key, command));
      return closing === 0 ? answer : { ...answer, outcome: withFindings(answer.outcome, closing) };
    },
  });

export const keyRoutes = [
  detailRoute,
  historyRoute,
  ...(Object.keys(COMMANDS) as (keyof typeof COMMANDS)[]).map(commandRoute),
];
