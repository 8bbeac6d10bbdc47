import { describe, expect, it } from 'vitest';
import { RefusedError } from '../../src/daemon/errors.js';
import { PeakBuffer } from '../../src/evidence/peak-buffer.js';
import { keySummary, plainServer, scriptedServer } from '../support/scripted-server.mjs';

const knowing = (...addresses) => ({ peers: () => addresses.map((address) => ({ address })) });

describe.each([
  ['drops the connection', (request) => request.socket.destroy()],
  ['answers nonsense', (_request, response) => response.end('{"keys": 7}')],
])('when another replica %s', (_fault, handler) => {
  async function survivor() {
    const broken = await plainServer(handler);
    return { broken, ...(await scriptedServer({ ...knowing(broken), keys: () => [keySummary('own')] })) };
  }

  it('a list shows the rest, and says whose part is missing', async () => {
    const { request, broken } = await survivor();
    expect((await request('/v1/keys')).body).toMatchObject({ keys: [{ key: 'own' }], unreachable: [broken] });
  });

  it('a key is not declared unknown, nor a cluster named', async () => {
    const { request, broken } = await survivor();
    const refusal = { status: 503, body: { error: { message: expect.stringContaining(broken) } } };
    expect(await request('/v1/keys/other/mute', { method: 'POST' })).toMatchObject(refusal);
    expect(await request('/v1/clusters/a:low/name', { method: 'PUT', body: '{"name":"A"}' })).toMatchObject(refusal);
  });
});

it('counts a restarted replica once, while its former self is still listed', async () => {
  const other = await scriptedServer();
  const { request, url } = await scriptedServer(knowing(other.url, other.url));
  expect((await request('/v1/status')).body.replicas.map(({ address }) => address)).toEqual([url, other.url]);
});

it('gives up on a replica that never answers', async () => {
  const silent = await plainServer(() => {});
  const { request } = await scriptedServer(knowing(silent));
  expect((await request('/v1/status')).body.unreachable).toEqual([silent]);
});

it('reaches the owner of a key while a partition of its own is halted', async () => {
  const model = { threshold: 3, fits: 1, features: [], clusters: [] };
  const owner = await scriptedServer({ command: async (key) => keySummary(key, { muted: true, model }) });
  const command = () => Promise.reject(new RefusedError('unavailable', 'telemetry/0 is halted.'));
  const { request } = await scriptedServer({ ...knowing(owner.url), command });
  expect((await request('/v1/keys/pump/mute', { method: 'POST' })).body).toMatchObject({ key: 'pump', muted: true });
});

it('does not declare a key unknown while any replica is restoring a partition', async () => {
  const restoring = await scriptedServer({ partitions: () => [{ id: 'telemetry/1', phase: 'restoring' }] });
  const { request } = await scriptedServer(knowing(restoring.url));
  expect((await request('/v1/keys/pump')).status).toBe(503);
});

it("passes on the whole of another replica's incident, whatever its features are named", async () => {
  const times = { openedAt: null, updatedAt: null, closedAt: null };
  const figures = { events: 1, peakScore: 9, cluster: null, contributors: [], resolution: null };
  const incident = { id: 'a/b', revision: 1, key: 'a', type: 'anomaly', state: 'opened', ...times, ...figures };
  const evidence = { ...new PeakBuffer(1).read(['__proto__']), first: null, last: null, blamed: [], anomalies: [] };
  const owner = await scriptedServer({ incident: async () => ({ incident, evidence }) });
  const { request } = await scriptedServer(knowing(owner.url));
  expect(Object.keys((await request('/v1/incidents/a%2Fb')).body.evidence.features)).toEqual(['__proto__']);
});
