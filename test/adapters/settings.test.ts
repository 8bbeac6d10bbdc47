import { describe, expect, it } from 'vitest';
import { kafkaSettingsSchema } from '../../src/adapters/kafka/settings.js';
import { redisSettingsSchema } from '../../src/adapters/redis/settings.js';

const complaint = (schema, settings) => schema.safeParse(settings).error?.issues[0].message;

describe('the Kafka settings', () => {
  it.for([
    [{ brokers: ['kafka://host:9092'] }, 'host:port'],
    [{ topics: { input: ['tailwatch.scores'] } }, 'only once'],
    [{ topics: { scores: 'a/b' } }, 'topic name'],
    [{ sasl: { username: 'u', password: 'p' } }, 'set together'],
    [{ sasl: { mechanism: 'oauthbearer', oauth: { url: 'https://idp.test' } } }, 'clientSecret'],
    [{ sasl: { mechanism: 'aws-msk-iam' } }, 'awsRegion'],
    [{ tls: { certFile: 'client.pem' } }, 'set together'],
    [{ sessionTimeout: '0s' }, 'from 100ms'],
    [{ requestTimeout: '30' }, 'with its unit'],
  ])('refuse %j', ([settings, words]) => {
    expect(complaint(kafkaSettingsSchema, settings)).toContain(words);
  });

  it('take names and both kinds of address', () => {
    expect(
      complaint(kafkaSettingsSchema, { brokers: ['kafka_1.svc:9092', '127.0.0.1:1', '[::1]:9092'] }),
    ).toBeUndefined();
  });
});

describe('the Redis settings', () => {
  it.for([
    [{ url: 'localhost:6379' }, 'redis://'],
    [{ url: 'redis://:pass/word@localhost' }, 'redis://'],
    [{ prefix: '{tag}' }, 'letters'],
    [{ cluster: true, sentinel: { master: 'main' } }, 'not both'],
  ])('refuse %j', ([settings, words]) => {
    expect(complaint(redisSettingsSchema, settings)).toContain(words);
  });
});
