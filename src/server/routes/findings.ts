import { z } from 'zod';
import type { Incident, Result } from '../../detector/messages.js';
import { isOpen } from '../census.js';
import { varied } from '../history/examples.js';
import { unreachable } from '../peers.js';
import { anomalyListSchema, incidentListSchema } from '../schemas/api.js';
import { limitSchema, route } from './route.js';

const filterSchema = z.strictObject({
  key: z.string().optional().describe('Only those of this key.'),
  cluster: z.string().optional().describe('Only those of the cluster with this id.'),
  limit: limitSchema,
});

const matching =
  (filter: z.output<typeof filterSchema>) =>
  ({ key, cluster }: Result | Incident) =>
    (filter.key ?? key) === key && (filter.cluster ?? cluster?.id) === cluster?.id;

/** ISO 8601 sorts as text. What has no time keeps its order. */
const newestFirst = (a: string | null, b: string | null): number => (a === b ? 0 : (a ?? '') < (b ?? '') ? 1 : -1);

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
    const own = (input.varied ? examples.list() : daemon.anomalies()).filter(matching(input));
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

const incidentRoute = route({
  id: 'listIncidents',
  method: 'GET',
  path: '/v1/incidents',
  summary: 'List the open incidents and then the latest closed ones, newest first.',
  input: filterSchema.extend({ state: z.enum(['open', 'closed']).optional().describe('Only those in this state.') }),
  answer: incidentListSchema,
  async handle({ input, daemon, fromPeers }) {
    const peers = await fromPeers();
    const own = daemon
      .incidents()
      .filter(matching(input))
      .filter((incident) => !input.state || isOpen(incident) === (input.state === 'open'));
    return {
      incidents: [...own, ...peers.answers.flatMap(({ incidents }) => incidents)]
        .sort((a, b) => Number(isOpen(b)) - Number(isOpen(a)) || newestFirst(a.openedAt, b.openedAt))
        .slice(0, input.limit),
      unreachable: unreachable(peers),
    };
  },
});

export const findingRoutes = [anomalyRoute, incidentRoute];
