import { inspect } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { makeCertificates } from '../../support/certificates.mjs';
import { describeWith } from '../../support/needs.mjs';
import { ownRedis } from '../../support/own-redis.mjs';
import { changes, contentOf, documentedUser, openStore } from './adapter.js';

const PASSWORD = 'p@ss/word:100%';
const ACL = ['user default off', documentedUser(PASSWORD)];

async function expectToWork(store) {
  const claim = await store.claim('t/0');
  await claim.write(changes({ a: '1' }, ['b']));
  await store.directory.announce({ id: 'a' }, 600_000);
  expect([await contentOf(claim), await store.partitions()]).toEqual([{ a: '1' }, ['t/0']]);
  expect(await store.directory.replicas()).toHaveLength(1);
  await store.directory.withdraw('a');
}

describeWith(['redis-server', 'openssl'], 'a secured Redis', () => {
  let certificates, tls;
  beforeAll(async () => {
    certificates = await makeCertificates();
    tls = { caFile: certificates.ca, certFile: certificates.client.cert, keyFile: certificates.client.key };
  });

  it('works over TLS, and only with an authority that is trusted', async (context) => {
    const { url } = await ownRedis(context, { certificates, config: ['tls-auth-clients no'] });
    await expectToWork(openStore(context, { url, tls: { caFile: tls.caFile } }).store);
    await expect(openStore(context, { url }).store.partitions()).rejects.toMatchObject({ code: 'redis-tls' });
  });

  it('works over mutual TLS, and only with a certificate', async (context) => {
    const { url } = await ownRedis(context, { certificates });
    await expectToWork(openStore(context, { url, tls }).store);
    const anonymous = openStore(context, { url, tls: { caFile: tls.caFile } }).store;
    await expect(anonymous.partitions()).rejects.toMatchObject({ code: expect.stringMatching(/tls|unavailable/) });
  });

  it('needs only the ACL that the documentation lists, with the password apart or in the URL', async (context) => {
    const { url, address } = await ownRedis(context, { config: ACL });
    await expectToWork(openStore(context, { url, username: 'tailwatch', password: PASSWORD }).store);
    await expectToWork(
      openStore(context, { url: `redis://tailwatch:${encodeURIComponent(PASSWORD)}@${address}` }).store,
    );
  });

  it.for([
    ['no password', 'redis-authentication', {}],
    ['a wrong password', 'redis-authentication', { username: 'tailwatch', password: `wrong ${PASSWORD}` }],
    ['keys outside its ACL', 'redis-authorization', { username: 'tailwatch', password: PASSWORD, prefix: 'other' }],
  ])('reports %s as %s, and shows no secret', async ([, code, settings], context) => {
    const { url } = await ownRedis(context, { config: ACL });
    const { store, reporting } = openStore(context, { url, ...settings });
    const error = await store.claim('t/0').catch((error) => error);
    expect(error.code).toBe(code);
    expect(inspect([error, reporting.lines], { depth: null })).not.toContain(PASSWORD);
  });

  it('refuses at once a file that is missing, is not PEM, or is the wrong key', (context) => {
    const using = (files) => () => openStore(context, { url: 'rediss://127.0.0.1', tls: { ...tls, ...files } });
    expect(using({ caFile: 'no-such.pem' })).toThrow(/redis\.tls.*no-such\.pem/);
    expect(using({ caFile: 'package.json' })).toThrow('holds no PEM certificate');
    expect(using({ keyFile: certificates.server.key })).toThrow(expect.objectContaining({ exitStatus: 2 }));
  });
});
