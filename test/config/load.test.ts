import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { redacted } from '../../src/config/redact.js';
import { fileWith } from '../formats/helpers.js';

const load = ({ yaml, env = {}, sets }) =>
  loadConfig({ file: yaml === undefined ? undefined : fileWith(yaml, 'my.yaml'), env, sets });

async function complaint(sources) {
  const error = await load(sources).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'bad-config', exitStatus: 2 });
  return error.message.replace(/\S*\/my\.yaml/g, 'my.yaml');
}

describe('the configuration', () => {
  it('needs no setting', async () => {
    for (const yaml of [undefined, '', '# nothing\n', 'alert:\n  # rate: 1\n']) {
      expect(await load({ yaml })).toMatchObject({
        alert: { rate: 0.001 },
        http: { host: '127.0.0.1' },
        kafka: { brokers: [] },
      });
    }
  });

  it('lays variables over the file, and --set over both', async () => {
    const config = await load({
      yaml: 'http: { port: 1, host: localhost }\nalert: { rate: 0.1 }\nkafka: { brokers: [a:1, b:1] }',
      env: { TAILWATCH_HTTP_PORT: '2', TAILWATCH_ALERT_RATE: '0.2', TAILWATCH_KAFKA_BROKERS: 'c:1' },
      sets: ['alert.rate=0.4', 'alert.rate=3e-1'],
    });
    expect(config).toMatchObject({
      http: { port: 2, host: 'localhost' },
      alert: { rate: 0.3 },
      kafka: { brokers: ['c:1'] },
    });
  });

  it('finds its file through TAILWATCH_CONFIG, in any encoding', async () => {
    const file = fileWith(Buffer.from('\uFEFFhttp:\r\n  port: 7\r\n', 'utf16le'));
    expect((await load({ env: { TAILWATCH_CONFIG: file } })).http.port).toBe(7);
  });

  it("reads text by its setting's type", async () => {
    const config = await load({
      yaml: 'kafka: { brokers: "a:1, b:2" }\nhttp: { port: "80" }',
      env: { TAILWATCH_HTTP_READ_TOKEN: '007', TAILWATCH_KAFKA_CREATE_TOPICS: 'false', TAILWATCH_ALERT_RATE: '' },
      sets: [
        'model.acceptAfter=500',
        'incidents.closeAfter=5m',
        'input.missing=-999,ERR',
        'input.exclude=["a,b"]',
        'input.key=a,b',
        'input.delimiter=,',
        'redis.password={a=b',
      ],
    });
    expect(config).toMatchObject({
      alert: { rate: 0.001 },
      kafka: { brokers: ['a:1', 'b:2'], createTopics: false },
      http: { port: 80, readToken: '007' },
      model: { acceptAfter: 500 },
      incidents: { closeAfter: '5m' },
      input: { missing: [-999, 'ERR'], exclude: ['a,b'], key: ['a', 'b'], delimiter: ',' },
      redis: { password: '{a=b' },
    });
  });

  it('declares features whose names hold dots', async () => {
    const config = await load({
      env: { TAILWATCH_FEATURES: '{"engine.hours": {"direction": "high"}}' },
      sets: ['features.engine.hours.kind=counter'],
    });
    expect(config.features['engine.hours']).toMatchObject({ kind: 'counter', direction: 'high' });
  });

  it('passes over the variables of tests and of Kubernetes Services', async () => {
    const env = {
      TAILWATCH_DATA: '/data',
      TAILWATCH_TEST_REDIS_URL: 'redis://x',
      TAILWATCH_PORT: 'tcp://10.0.0.1:8080',
      TAILWATCH_PORT_8080_TCP: 'tcp://10.0.0.1:8080',
      TAILWATCH_PORT_8080_TCP_PORT: '8080',
      TAILWATCH_SERVICE_HOST: '10.0.0.1',
      TAILWATCH_SERVICE_PORT_HTTP: '8080',
      TAILWATCH_HTTP_PORT: 'tcp://10.0.0.2:80',
      TAILWATCH_REDIS_SERVICE_PORT: '6379',
    };
    expect(await load({ env })).toEqual(await load({}));
  });
});

describe('a mistake in the configuration', () => {
  it.each([
    [{ yaml: '\nalert:\n  rat: 0.1' }, 'my.yaml:3: unknown setting alert.rat; did you mean alert.rate?'],
    [
      { yaml: 'features:\n  a:\n    knid: angle' },
      'my.yaml:3: unknown setting features.a.knid; did you mean features.a.kind?',
    ],
    [{ sets: ['brokers=a:1'] }, '--set: unknown setting brokers; did you mean kafka.brokers?'],
    [{ sets: ['features.a.knid=angle'] }, '--set: unknown setting features.a.knid; did you mean features.a.kind?'],
    [{ sets: ['__proto__.x=1'] }, expect.stringContaining('unknown setting __proto__.x')],
    [{ env: { TAILWATCH_HTTP_PROT: '1' } }, 'unknown variable TAILWATCH_HTTP_PROT; did you mean TAILWATCH_HTTP_PORT?'],
    [{ sets: ['alert.rate'] }, '--set: expected path=value, such as alert.rate=0.0001'],
    [{ sets: ['alert.rate='] }, '--set: alert.rate: expected number, received string'],
    [
      { yaml: 'http: { port: 1 }', env: { TAILWATCH_HTTP_PORT: 'x' } },
      expect.stringMatching(/^TAILWATCH_HTTP_PORT: http.port: expected/),
    ],
    [{ yaml: 'kafka:\n  brokers:\n    - a:1\n    - 5' }, expect.stringMatching(/^my.yaml:4: kafka.brokers.1: /)],
    [
      { yaml: 'model:\n  acceptAfter: soon' },
      expect.stringMatching(/^my.yaml:2: model.acceptAfter: expected.*duration/),
    ],
    [{ yaml: 'alert: {}\nalert: {}' }, 'my.yaml:2: not valid YAML: Map keys must be unique'],
    [{ yaml: '- a' }, 'my.yaml: expected sections of settings, such as "alert:"'],
    [{ env: { TAILWATCH_CONFIG: 'absent.yaml' } }, 'cannot read absent.yaml: no such file or directory'],
  ])('%j is named with its source', async (sources, message) => expect(await complaint(sources)).toEqual(message));

  it('is reported together with the others', async () => {
    expect(await complaint({ yaml: 'alert: { rate: 2 }\nhttp: { port: -1 }' })).toMatch(
      /^my.yaml:1: alert.rate.*\nmy.yaml:2: http.port/,
    );
  });
});

describe('a secret', () => {
  it('is read from a file, but not from a file and a variable at once', async () => {
    const env = { TAILWATCH_REDIS_PASSWORD_FILE: fileWith(' 123 \r\n') };
    expect((await load({ env })).redis.password).toBe(' 123 ');
    expect(await complaint({ env: { ...env, TAILWATCH_REDIS_PASSWORD: 'x' } })).toMatch(/both set/);
    expect(await complaint({ env: { TAILWATCH_HTTP_TOKEN_FILE: 'absent' } })).toMatch(/cannot read absent/);
  });

  it('is not printed', async () => {
    const yaml = `
      http: { token: hunter1, readToken: hunter2 }
      redis: { url: "redis://me:hunter@3@host", password: hunter4, sentinel: { password: hunter5 } }
      kafka: { sasl: { mechanism: plain, username: me, password: hunter6 } }
      schemaRegistry: { url: "https://registry", token: hunter7 }`;
    const printed = redacted(await load({ yaml }));
    expect(JSON.stringify(printed)).not.toContain('hunter');
    expect(printed.redis.url).toBe('redis://me:[redacted]@host');
    expect(redacted(await load({ sets: ['redis.url=redis://hunter@host'] })).redis.url).toBe('redis://[redacted]@host');
  });

  it.each([
    { yaml: 'redis:\n  password: *hunter' },
    { yaml: 'redis:\n  password: !hunter' },
    { yaml: 'redis:\n  password: !a!hunter' },
    { yaml: 'redis:\n  password: |hunter' },
    { yaml: 'redis:\n  password: "hunter" hunter' },
    { sets: ['redis.url=http://:hunter@host'] },
    { sets: ['redis.pasword=hunter'] },
    { sets: ['redis={"password": "hunter'] },
  ])('is not quoted in the error for %j', async (sources) => expect(await complaint(sources)).not.toContain('hunter'));
});
