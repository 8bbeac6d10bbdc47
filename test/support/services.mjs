import { randomBytes } from 'node:crypto';

const { env } = process;

/** Tests share the servers, so each names its topics, groups and Redis keys apart. */
export const uniqueName = (stem = 'test') => `${stem}-${randomBytes(4).toString('hex')}`;

/** The run's broker: `{ brokers }`, given by TAILWATCH_TEST_KAFKA_BROKERS or started on first use. */
export async function sharedKafka() {
  return env.TAILWATCH_TEST_KAFKA_BROKERS ? { brokers: env.TAILWATCH_TEST_KAFKA_BROKERS.split(',') } : securedKafka();
}

/** The broker that the run starts itself, which also has TLS and SASL listeners. See `startKafka` for its fields. */
export const securedKafka = () => ask('kafka');

/** The run's Redis: `{ url }`, given by TAILWATCH_TEST_REDIS_URL or started on first use. */
export async function sharedRedis() {
  return env.TAILWATCH_TEST_REDIS_URL ? { url: env.TAILWATCH_TEST_REDIS_URL } : ask('redis');
}

async function ask(service) {
  const response = await fetch(`${env.TAILWATCH_TEST_SERVICES}/${service}`, { headers: { connection: 'close' } });
  if (!response.ok) throw new Error(`Could not start ${service}: ${await response.text()}`);
  return response.json();
}
