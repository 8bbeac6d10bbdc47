import { describe, expect, it } from 'vitest';
import { RefusedError } from '../../src/daemon/errors.js';
import { responseViolations } from '../support/json-schemas.mjs';
import { scriptedServer } from '../support/scripted-server.mjs';

const EVENT = { method: 'POST', body: '{"flow": 1}' };
const failing = (error) => ({ ingest: { submit: () => Promise.reject(error) } });

describe('the probes', () => {
  const problem = {
    code: 'store-unavailable',
    message: 'Redis does not answer.',
    remedy: 'Check redis.url.',
    partition: null,
    blocking: true,
    since: '2026-01-01T00:00:00.000Z',
  };
  const health = (live) => ({ health: () => ({ live, ready: false, problems: [problem], reported: new Map() }) });

  it('say what is wrong and what to do, without asking for a restart that would not help', async () => {
    const { request } = await scriptedServer(health(true));
    const readiness = await request('/readyz');
    expect(readiness).toMatchObject({ status: 503, body: { ready: false, problems: [problem] } });
    expect(responseViolations('GET /readyz', readiness)).toEqual([]);
    expect((await request('/healthz')).status).toBe(200);
  });

  it('ask for a restart when the daemon is stuck', async () => {
    const { request } = await scriptedServer(health(false));
    expect((await request('/healthz')).status).toBe(503);
  });
});

describe('a daemon beyond loopback', () => {
  it.each([{}, { token: 'operator' }])('with %o shows a stranger only the probes and metrics', async (tokens) => {
    const { request } = await scriptedServer({}, { http: { host: '0.0.0.0', ...tokens } });
    const statusOf = async (path) => (await request(path)).status;
    for (const path of ['/healthz', '/readyz', '/metrics']) expect(await statusOf(path)).toBe(200);
    for (const path of ['/', '/openapi.json', '/v1/keys', '/%761/keys', '/nothing']) {
      expect(await statusOf(path)).toBe(401);
    }
    expect((await request('/v1/events', EVENT)).headers.get('www-authenticate')).toBe('Bearer');
  });

  it('warns at the start when it has no token', async () => {
    const { logs } = await scriptedServer({}, { http: { host: '0.0.0.0' } });
    expect(logs.join()).toContain('http.token');
  });
});

describe('a request that cannot be served', () => {
  it.each([
    ['GET', '/v2/keys', 404, 'unknown-route', /openapi/],
    ['GET', '/v1/keys/pump/mute', 405, 'wrong-method', /takes POST/],
    ['GET', '/v1/keys/%zz', 400, 'bad-request', /%zz/],
    ['GET', '/v1/keys?limit=lots', 400, 'bad-request', /^limit: /],
    ['GET', '/v1/anomalies?kee=pump', 400, 'bad-request', /kee/],
    ['PUT', '/v1/clusters/flow:low/name', 400, 'bad-request', /JSON/],
    ['POST', '/v1/keys/pump/mute', 404, 'unknown-key', /"pump"/],
    ['POST', '/v1/events', 409, 'ingest-disabled', /Kafka/],
  ])('such as %s %s gets %d, a code and the cause', async (method, path, status, code, cause) => {
    const { request } = await scriptedServer();
    const error = { code, message: expect.stringMatching(cause) };
    expect(await request(path, { method })).toMatchObject({ status, body: { error } });
  });

  it.each([
    ['busy', 429],
    ['unavailable', 503],
  ])('is told to come back when the daemon is %s', async (code, status) => {
    const { request } = await scriptedServer({}, failing(new RefusedError(code, 'Not now.')));
    const answer = await request('/v1/events', EVENT);
    expect([answer.status, answer.body.error.code, answer.headers.get('retry-after')]).toEqual([status, code, '1']);
  });

  it('leaves the text of a bug in the log', async () => {
    const { request, logs } = await scriptedServer({}, failing(new Error('inner detail')));
    const { status, body } = await request('/v1/events', EVENT);
    expect([status, body.error.code]).toEqual([500, 'internal']);
    expect(JSON.stringify(body)).not.toContain('inner detail');
    expect(logs.join()).toContain('inner detail');
  });

  it('names the setting when its body is too large', async () => {
    const { request } = await scriptedServer({}, { http: { maxBodyBytes: 1024 } });
    const { status, body } = await request('/v1/events', { method: 'POST', body: ' '.repeat(1025) });
    expect([status, body.error.message]).toEqual([413, expect.stringContaining('http.maxBodyBytes')]);
  });
});

it('says what to do when its port is taken', async () => {
  const port = Number(new URL((await scriptedServer()).url).port);
  await expect(scriptedServer({}, { http: { port } })).rejects.toMatchObject({ code: 'cannot-listen' });
});
