import { randomUUID } from 'node:crypto';
import { maxHeaderSize } from 'node:http';
import { z } from 'zod';
import type { KindChange } from '../../daemon/kind-changes.js';
import { attributionSchema } from '../../detector/commands/fields.js';
import { mergeClusters } from '../../detector/kinds/summaries.js';
import type { ClusterSummary } from '../../detector/messages.js';
import { givenHandlingSchema, handlingSchema } from '../../detector/kinds/labels.js';
import { CHANGE_HEADER, isForOneReplica, requireAll, unreachable } from '../peers.js';
import { clusterHandlingSchema, clusterListSchema, clusterMergeSchema, clusterNameSchema } from '../schemas/api.js';
import { type Call, classSchema, limitSchema, route } from './route.js';

const isLabelled = ({ name, handling, merged }: ClusterSummary) => name !== null || !!handling || !!merged;

const listRoute = route({
  id: 'listClusters',
  method: 'GET',
  path: '/v1/clusters',
  summary: 'List the kinds of the keys in memory, the most frequent first, and all with a name or a handling.',
  input: z.strictObject({ class: classSchema, limit: limitSchema }),
  answer: clusterListSchema,
  async handle({ input, daemon, fromPeers }) {
    const peers = await fromPeers();
    const clusters = mergeClusters([
      ...mergeClusters(daemon.clusters(input.class)),
      ...peers.answers.flatMap((answer) => answer.clusters),
    ]);
    // Those that are labelled are the last to be left out.
    const chosen = new Set(clusters.toSorted((a, b) => +isLabelled(b) - +isLabelled(a)).slice(0, input.limit));
    return { clusters: clusters.filter((cluster) => chosen.has(cluster)), unreachable: unreachable(peers) };
  },
});

/** Makes a change here, and then on the other replicas. */
async function everywhere({ daemon, request, input, fromPeers }: Call<{ body: object }, unknown>, change: KindChange) {
  const id = String((isForOneReplica(request) && request.headers[CHANGE_HEADER]) || randomUUID());
  const isJudged = await daemon.changeKind(change, id);
  // Only one replica judges whether it is stale, or replicas that had come to differ could never be brought to agree.
  const body = Buffer.from(JSON.stringify({ ...input.body, ...(isJudged && { was: undefined }) }));
  const peers = await fromPeers({ headers: { ...request.headers, [CHANGE_HEADER]: id }, body });
  requireAll(peers, 'Only some replicas have the change');
}

const nameSchema = z.string().trim().min(1).max(100);
const was = <Value extends z.ZodType>(value: Value) =>
  value.nullable().optional().describe('What stood when the sender looked. If that has changed, the answer is 409.');

const withBody = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.strictObject({ ...shape, ...attributionSchema.shape });
const inputWith = <Body extends z.ZodType>(body: Body) => z.strictObject({ cluster: z.string().min(1), body });

const nameRoute = route({
  id: 'nameCluster',
  method: 'PUT',
  path: '/v1/clusters/:cluster/name',
  summary: 'Name a cluster, on every key.',
  input: inputWith(withBody({ name: nameSchema, was: was(z.string()) })),
  answer: clusterNameSchema,
  async handle(call) {
    const { cluster, body } = call.input;
    await everywhere(call, { type: 'name-cluster', cluster, ...body });
    return { id: cluster, name: body.name };
  },
});

const unnameRoute = route({
  id: 'unnameCluster',
  method: 'DELETE',
  path: '/v1/clusters/:cluster/name',
  summary: "Remove a cluster's name.",
  input: inputWith(withBody({ was: was(z.string()) }).prefault({})),
  answer: clusterNameSchema,
  async handle(call) {
    const { cluster, body } = call.input;
    await everywhere(call, { type: 'name-cluster', cluster, name: null, ...body });
    return { id: cluster, name: null };
  },
});

const handleRoute = route({
  id: 'handleCluster',
  method: 'PUT',
  path: '/v1/clusters/:cluster/handling',
  summary: "Set whether a cluster's incidents page, make a ticket or are ignored, and their note and runbook.",
  input: inputWith(withBody({ ...givenHandlingSchema.shape, was: was(handlingSchema) })),
  answer: clusterHandlingSchema,
  async handle(call) {
    const { cluster, body } = call.input;
    const { was, by, reason, ...handling } = body;
    await everywhere(call, { type: 'handle-cluster', cluster, handling, was, by, reason });
    return { id: cluster, handling };
  },
});

const unhandleRoute = route({
  id: 'unhandleCluster',
  method: 'DELETE',
  path: '/v1/clusters/:cluster/handling',
  summary: "Let a cluster's incidents page, with no note or runbook.",
  input: inputWith(withBody({ was: was(handlingSchema) }).prefault({})),
  answer: clusterHandlingSchema,
  async handle(call) {
    const { cluster, body } = call.input;
    await everywhere(call, { type: 'handle-cluster', cluster, handling: null, ...body });
    return { id: cluster, handling: null };
  },
});

const mergeRoute = route({
  id: 'mergeCluster',
  method: 'PUT',
  path: '/v1/clusters/:cluster/merge',
  summary: 'Merge a cluster into another, whose id, name and handling it then goes by.',
  input: inputWith(withBody({ into: z.string().min(1).max(maxHeaderSize).describe('The id of the other cluster.') })),
  answer: clusterMergeSchema,
  async handle(call) {
    const { cluster, body } = call.input;
    await everywhere(call, { type: 'merge-cluster', cluster, ...body });
    return { id: cluster, into: body.into };
  },
});

const unmergeRoute = route({
  id: 'unmergeCluster',
  method: 'DELETE',
  path: '/v1/clusters/:cluster/merge',
  summary: 'Make a merged cluster one of its own again.',
  input: inputWith(withBody({}).prefault({})),
  answer: clusterMergeSchema,
  async handle(call) {
    const { cluster, body } = call.input;
    await everywhere(call, { type: 'merge-cluster', cluster, into: null, ...body });
    return { id: cluster, into: null };
  },
});

export const clusterRoutes = [listRoute, nameRoute, unnameRoute, handleRoute, unhandleRoute, mergeRoute, unmergeRoute];
