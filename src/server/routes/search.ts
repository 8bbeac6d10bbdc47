import { z } from 'zod';
import type { Incident, Result } from '../../detector/messages.js';
import { earlierAlike } from '../../evidence/likeness.js';
import { isOpen } from '../census.js';
import { ApiError } from '../errors.js';
import { varied } from '../history/examples.js';
import { askPeers, requireAll, unreachable } from '../peers.js';
import { alikeListSchema, anomalyListSchema, incidentListSchema } from '../schemas/api.js';
import { noSuchIncident } from './incident.js';
import { classSchema, limitSchema, newestFirst, overlaps, peerAddresses, periodShape, route } from './route.js';

const filterSchema = z.strictObject({
  key: z.string().optional().describe('Only those of this key.'),
  cluster: z.string().optional().describe('Only those of the cluster with this id.'),
  class: classSchema,
  limit: limitSchema,
});

const matching =
  (filter: z.output<typeof filterSchema>) =>
  ({ key, cluster, class: name }: Result | Incident) =>
    (filter.key ?? key) === key && (filter.cluster ?? cluster?.id) === cluster?.id && (filter.class ?? name) === name;

const anomalyRoute = route({
  id: 'listAnomalies',
  method: 'GET',
  path: '/v1/anomalies',
  summary: 'List the latest anomalies, newest first.',
  input: filterSchema.extend({
    varied: z
      .stringbool()
      .optional()
      .describe('Whether to take a few of each kind on each key, reaching further back.'),
  }),
  answer: anomalyListSchema,
  async handle({ input, daemon, examples, fromPeers }) {
    const peers = await fromPeers();
    const ofIncidents = input.varied && input.key !== undefined ? await daemon.anomaliesOf(input.key) : [];
    const own = [...(input.varied ? examples.list() : []), ...daemon.anomalies(), ...ofIncidents]
      .map((anomaly) => daemon.labelled(anomaly))
      .filter(matching(input));
    const all = [...own, ...peers.answers.flatMap(({ anomalies }) => anomalies)];
    // After a rebalance, the former owner of a key still has examples of it.
    const distinct = [...new Map(all.map((anomaly) => [anomaly.id, anomaly])).values()];
    distinct.sort((a, b) => newestFirst(a.time, b.time));
    return {
      anomalies: input.varied ? varied(distinct, input.limit) : distinct.slice(0, input.limit),
      unreachable: unreachable(peers),
    };
  },
});

const incidentListRoute = route({
  id: 'listIncidents',
  method: 'GET',
  path: '/v1/incidents',
  summary: 'List the open incidents and then the closed ones that are kept, newest first.',
  input: filterSchema.extend({
    ...periodShape,
    state: z.enum(['open', 'closed']).optional().describe('Only those in this state.'),
  }),
  answer: incidentListSchema,
  async handle({ input, daemon, fromPeers }) {
    const peers = await fromPeers();
    const own = daemon
      .incidents(input.state === 'open' ? 'open' : undefined)
      .filter(matching(input))
      .filter(({ openedAt, closedAt }) => overlaps(input, openedAt, closedAt))
      .filter((incident) => !input.state || isOpen(incident) === (input.state === 'open'));
    return {
      incidents: [...own, ...peers.answers.flatMap(({ incidents }) => incidents)]
        .sort((a, b) => Number(isOpen(b)) - Number(isOpen(a)) || newestFirst(a.openedAt, b.openedAt))
        .slice(0, input.limit),
      unreachable: unreachable(peers),
    };
  },
});

const alikeRoute = route({
  id: 'listAlike',
  method: 'GET',
  path: '/v1/incidents/alike',
  summary:
    'List the earlier incidents that are most like one. Likeness is the mean of the chance of being of one kind and the share of blame on the same sensors.',
  input: z.strictObject({ to: z.string().describe('The id of an incident.'), limit: limitSchema }),
  answer: alikeListSchema,
  async handle(call) {
    const { input, daemon, request } = call;
    // Only one replica knows the incident, so the others cannot be asked the same question.
    const question = {
      method: 'GET',
      url: `${incidentListRoute.path}?limit=10000`,
      headers: request.headers,
      body: undefined,
    };
    const peers = await askPeers(peerAddresses(call), question, incidentListSchema);
    const all = [...daemon.incidents(), ...peers.answers.flatMap(({ incidents }) => incidents)];
    const subject = all.find(({ id }) => id === input.to);
    if (!subject) {
      requireAll(peers, 'The incident was not found');
      throw new ApiError('unknown-incident', noSuchIncident(input.to));
    }
    all.sort((a, b) => newestFirst(a.openedAt, b.openedAt));
    return {
      alike: earlierAlike({ ...subject, time: subject.openedAt }, all, input.limit),
      unreachable: unreachable(peers),
    };
  },
});

export const searchRoutes = [anomalyRoute, incidentListRoute, alikeRoute];
