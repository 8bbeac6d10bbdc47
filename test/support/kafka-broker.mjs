import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import kafkajs from 'kafkajs';
import { makeCertificates } from './certificates.mjs';
import { Child } from './child.mjs';
import { removeFolder, scratchFolder } from './folders.mjs';
import { keySet, signingKey } from './issuer.mjs';
import { kafkaJvmOptions, LIGHT_JVM, runJava } from './kafka-distribution.mjs';
import { freePort, LOOPBACK } from './ports.mjs';

const PROTOCOLS = { controller: 'PLAINTEXT', plain: 'PLAINTEXT', tls: 'SSL', mtls: 'SSL', sasl: 'SASL_SSL' };
const SCRAM = ['SCRAM-SHA-256', 'SCRAM-SHA-512'];

const SINGLE_QUICK_NODE = {
  'node.id': 1,
  'process.roles': 'broker,controller',
  'auto.create.topics.enable': false,
  'offsets.topic.num.partitions': 1,
  'offsets.topic.replication.factor': 1,
  'transaction.state.log.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1000,
  'broker.session.timeout.ms': 60_000,
  'log.cleaner.dedupe.buffer.size': 2 ** 21,
  'log.cleaner.backoff.ms': 1000,
  'log.index.size.max.bytes': 2 ** 16,
  // Recordings carry old times, which must not make their messages expire.
  'log.retention.ms': -1,
};

/**
 * Starts a one-node Apache Kafka on loopback. `brokers` is its plain listener; `listeners` has the addresses `tls`,
 * `mtls` and `sasl` (PLAIN, SCRAM and OAUTHBEARER over TLS), which go with `certificates`, `user` and `tokenKey`.
 * With `joining`, it is a second broker in the cluster of that one.
 * Benchmarks should pass their own `jvm` options, since the default ones give up speed.
 */
export async function startKafka({ jvm = LIGHT_JVM, properties = {}, joining } = {}) {
  const folder = scratchFolder('kafka');
  const listeners = {};
  for (const name of Object.keys(PROTOCOLS)) listeners[name] = `${LOOPBACK}:${await freePort()}`;
  const certificates = await makeCertificates();
  const user = { username: 'tailwatch', password: randomBytes(12).toString('hex') };
  const [tokenKey, trustedKeys] = [signingKey(), pathToFileURL(join(folder, 'jwks.json'))];
  writeFileSync(trustedKeys, JSON.stringify(keySet(tokenKey)));
  const clusterId = joining?.clusterId ?? randomBytes(16).toString('base64url');
  const file = await format(folder, clusterId, user, {
    ...SINGLE_QUICK_NODE,
    ...listenerProperties(listeners),
    ...securityProperties(folder, certificates, user),
    ...tokenProperties(trustedKeys),
    ...(joining && secondBrokerProperties(listeners, joining)),
    ...properties,
  });

  let child;
  const broker = {
    brokers: [listeners.plain],
    clusterId,
    listeners,
    certificates,
    user,
    tokenKey,
    /** Starts it again after `halt`, with the same data and ports. */
    async start() {
      const allowed = `-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${trustedKeys}`;
      child = new Child('java', [...jvm, allowed, ...(await kafkaJvmOptions()), 'kafka.Kafka', file]);
      await child.until('the broker serves groups', () => servesGroups(broker.brokers), { interval: 250 });
    },
    halt: (signal) => child.stop(signal),
    async stop() {
      await child.kill();
      removeFolder(folder);
    },
  };
  await broker.start();
  return broker;
}

function listenerProperties(listeners) {
  const list = (table, separator) =>
    Object.entries(table).map(([name, value]) => name.toUpperCase() + separator + value);
  return {
    listeners: list(listeners, '://'),
    'listener.security.protocol.map': list(PROTOCOLS, ':'),
    'inter.broker.listener.name': 'PLAIN',
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': `1@${listeners.controller}`,
  };
}

const secondBrokerProperties = (listeners, first) => ({
  'node.id': 2,
  'process.roles': 'broker',
  listeners: `PLAIN://${listeners.plain}`,
  'controller.quorum.voters': `1@${first.listeners.controller}`,
});

function securityProperties(folder, { ca, server }, { username, password }) {
  const keystore = join(folder, 'server.pem');
  writeFileSync(keystore, Buffer.concat([readFileSync(server.key), readFileSync(server.cert)]));
  const login = (mechanism, module) => [
    `listener.name.sasl.${mechanism.toLowerCase()}.sasl.jaas.config`,
    `org.apache.kafka.common.security.${module};`,
  ];
  return {
    // ACLs bind only the names that a test sets them on, and never the plain listener.
    'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
    'allow.everyone.if.no.acl.found': true,
    'super.users': 'User:ANONYMOUS',
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': keystore,
    'ssl.truststore.type': 'PEM',
    'ssl.truststore.location': ca,
    'listener.name.mtls.ssl.client.auth': 'required',
    'sasl.enabled.mechanisms': ['PLAIN', ...SCRAM, 'OAUTHBEARER'],
    ...Object.fromEntries([
      login('PLAIN', `plain.PlainLoginModule required user_${username}="${password}"`),
      login('OAUTHBEARER', 'oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker"'),
      ...SCRAM.map((mechanism) => login(mechanism, 'scram.ScramLoginModule required')),
    ]),
  };
}

const tokenProperties = (trustedKeys) => ({
  'listener.name.sasl.oauthbearer.sasl.server.callback.handler.class':
    'org.apache.kafka.common.security.oauthbearer.OAuthBearerValidatorCallbackHandler',
  // The default of Kafka 4.1 checks no signature.
  'sasl.oauthbearer.jwt.validator.class': 'org.apache.kafka.common.security.oauthbearer.BrokerJwtValidator',
  // With any limit here, a session also ends when its token expires.
  'listener.name.sasl.oauthbearer.connections.max.reauth.ms': 3_600_000,
  'sasl.oauthbearer.jwks.endpoint.url': trustedKeys,
  'sasl.oauthbearer.expected.audience': 'kafka',
});

/** Writes the configuration, prepares the storage and returns the configuration's path. */
async function format(folder, clusterId, { username, password }, properties) {
  const file = join(folder, 'server.properties');
  const lines = Object.entries({ ...properties, 'log.dirs': join(folder, 'data') }).map((pair) => pair.join('='));
  writeFileSync(file, lines.join('\n'));
  const users = SCRAM.flatMap((mechanism) => ['--add-scram', `${mechanism}=[name=${username},password=${password}]`]);
  await runJava('kafka.tools.StorageTool', ['format', `--cluster-id=${clusterId}`, '--config', file, ...users]);
  return file;
}

/** The first question about a group also makes the broker create its offsets topic. */
async function servesGroups(brokers) {
  const admin = new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.NOTHING, retry: { retries: 0 } }).admin();
  try {
    await admin.connect();
    await admin.listTopics();
    return await admin.fetchOffsets({ groupId: 'readiness' });
  } finally {
    await admin.disconnect();
  }
}
