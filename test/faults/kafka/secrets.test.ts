import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.mjs';
import { describeWith } from '../../support/needs.mjs';
import { ownRedis } from '../../support/own-redis.mjs';
import { securedKafka } from '../../support/services.mjs';
import { BLOCKING, Drill, reported } from './drill.js';

const REDIS_PASSWORD = 'the-password-of-redis';

/** A drill on SCRAM over TLS and on Redis over mutual TLS with an ACL, logging all that it can. */
async function openSecured(context) {
  const { brokers, listeners, certificates, user } = await securedKafka();
  const acl = ['user default off', `user tailwatch on >${REDIS_PASSWORD} ~tailwatch:* +@all`];
  const drill = await Drill.open(context, { brokers, redis: await ownRedis(context, { certificates, config: acl }) });
  const { ca: caFile, client } = certificates;
  const config = {
    log: { level: 'debug' },
    kafka: {
      brokers: [listeners.sasl],
      tls: { caFile },
      sasl: { mechanism: 'scram-sha-512', username: user.username },
    },
    redis: { username: 'tailwatch', tls: { caFile, certFile: client.cert, keyFile: client.key } },
  };
  function spawn(kafkaPassword, redisPassword) {
    const file = join(scratchFolder(), 'password');
    writeFileSync(file, `${kafkaPassword}\n`);
    const env = { TAILWATCH_KAFKA_SASL_PASSWORD_FILE: file, TAILWATCH_REDIS_PASSWORD: redisPassword };
    return drill.spawn(config, { env });
  }
  return { drill, spawn, kafkaPassword: user.password };
}

async function expectToHide(daemon, secrets) {
  const answers = await Promise.all(['/readyz', '/metrics', '/v1/status'].map((path) => daemon.request(path)));
  await daemon.stop();
  const shown = JSON.stringify([answers, daemon.stdout, daemon.stderr]);
  for (const secret of secrets) expect(shown).not.toContain(secret);
}

describeWith(['kafka-server', 'redis-server'], 'a daemon with secrets in a file and a variable', () => {
  it.concurrent('works through secured servers, and shows no secret', async (context) => {
    const { drill, spawn, kafkaPassword } = await openSecured(context);
    await drill.feed(450);
    const daemon = await spawn(kafkaPassword, REDIS_PASSWORD);

    await drill.expectUndisturbedResults();
    await expectToHide(daemon, [kafkaPassword, REDIS_PASSWORD]);
  });

  it.concurrent('says which logins are refused, and shows no secret', async (context) => {
    const wrong = ['wrong-for-kafka', 'wrong-for-redis'];
    const daemon = await (await openSecured(context)).spawn(...wrong);

    await reported(daemon, 'kafka-authentication', BLOCKING);
    await reported(daemon, 'redis-authentication', BLOCKING);
    await expectToHide(daemon, wrong);
  });
});
