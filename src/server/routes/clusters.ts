import { z } from 'zod';
import { mergeClusters } from '../../detector/kinds/summaries.js';
import type { Handling } from '../../detector/messages.js';
import { givenHandlingSchema } from '../../kind-labels.js';
import { requireAll, unreachable } from '../peers.js';
import { clusterHandlingSchema, clusterListSchema, clusterNameSchema } from '../schemas/api.js';
import { type Call, limitSchema, route } from './route.js';

const listRoute = route({
  id: 'listClusters',
  method: 'GET',
  path: '/v1/clusters',
  summary: 'List the kinds of anomaly of the keys in memory, the most frequent first.',
  input: z.strictObject({ limit: limitSchema }),
  answer: clusterListSchema,
  async handle({ input, daemon, fromPeers }) {
    const peers = await fromPeers();
    const clusters = mergeClusters([
      ...mergeClusters(daemon.clusters()),
      ...peers.answers.flatMap((answer) => answer.clusters),
    ]);
    return { clusters: clusters.slice(0, input.limit), unreachable: unreachable(peers) };
  },
});

type Naming = z.output<typeof clusterNameSchema>;

async function rename({ daemon, fromPeers }: Call<unknown, Naming>, id: string, name: string | null): Promise<Naming> {
  await daemon.nameCluster(id, name);
  requireAll(await fromPeers(), 'Only some replicas have the new name');
  return { id, name };
}

const clusterInput = z.strictObject({ cluster: z.string().min(1) });

const nameRoute = route({
  id: 'nameCluster',
  method: 'PUT',
  path: '/v1/clusters/:cluster/name',
  summary: 'Name a cluster, on every key.',
  input: clusterInput.extend({ body: z.strictObject({ name: z.string().trim().min(1).max(100) }) }),
  answer: clusterNameSchema,
  handle: (call) => rename(call, call.input.cluster, call.input.body.name),
});

const unnameRoute = route({
  id: 'unnameCluster',
  method: 'DELETE',
  path: '/v1/clusters/:cluster/name',
  summary: "Remove a cluster's name.",
  input: clusterInput,
  answer: clusterNameSchema,
  handle: (call) => rename(call, call.input.cluster, null),
});

type Handled = z.output<typeof clusterHandlingSchema>;

async function setHandling(call: Call<{ cluster: string }, Handled>, handling: Handling | null): Promise<Handled> {
  await call.daemon.handleCluster(call.input.cluster, handling);
  requireAll(await call.fromPeers(), 'Only some replicas have the new handling');
  return { id: call.input.cluster, handling };
}

const handleRoute = route({
  id: 'handleCluster',
  method: 'PUT',
  path: '/v1/clusters/:cluster/handling',
  summary: "Set whether a cluster's incidents page, make a ticket or are ignored, and their note and runbook.",
  input: clusterInput.extend({ body: givenHandlingSchema }),
  answer: clusterHandlingSchema,
  handle: (call) => setHandling(call, call.input.body),
});

const unhandleRoute = route({
  id: 'unhandleCluster',
  method: 'DELETE',
  path: '/v1/clusters/:cluster/handling',
  summary: "Let a cluster's incidents page, with no note or runbook.",
  input: clusterInput,
  answer: clusterHandlingSchema,
  handle: (call) => setHandling(call, null),
});

export const clusterRoutes = [listRoute, nameRoute, unnameRoute, handleRoute, unhandleRoute];
