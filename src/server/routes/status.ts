import { z } from 'zod';
import { sum } from '../../extremes/vectors.js';
import { version } from '../../base/manifest.js';
import { countKeys, openIncidents } from '../census.js';
import { unreachable } from '../peers.js';
import { type Status, statusSchema } from '../schemas/api.js';
import { route, type Services } from './route.js';

function replicaStatus({ daemon, throughput, address }: Services): Status['replicas'][number] {
  const { ready, problems } = daemon.health();
  const partitions = daemon.partitions();
  return {
    address: address(),
    ready,
    problems,
    partitions: partitions.map(({ id }) => id),
    keys: countKeys(daemon),
    openIncidents: openIncidents(daemon).length,
    lag: sum(partitions.map(({ lag }) => lag ?? 0)),
    throughput: throughput.read(),
  };
}

export const statusRoute = route({
  id: 'getStatus',
  method: 'GET',
  path: '/v1/status',
  summary: 'Show the health, keys, lag and throughput of each replica, this one first.',
  input: z.strictObject({}),
  answer: statusSchema,
  async handle(call): Promise<Status> {
    const peers = await call.fromPeers();
    return {
      version,
      access: call.access,
      input: call.ingest ? 'http' : 'kafka',
      threshold: call.threshold,
      classes: Object.keys(call.daemon.classes.general.classes),
      replicas: [replicaStatus(call), ...peers.answers.flatMap(({ replicas }) => replicas)],
      unreachable: unreachable(peers),
    };
  },
});
