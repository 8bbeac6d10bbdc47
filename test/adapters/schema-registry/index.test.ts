import { SchemaRegistry } from '@kafkajs/confluent-schema-registry';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createRegistryDecoder } from '../../../src/adapters/schema-registry/index.js';
import { schemaRegistrySettingsSchema } from '../../../src/adapters/schema-registry/settings.js';
import { framed, startRegistry } from './registry.js';

const record = (name, fields) =>
  JSON.stringify({ type: 'record', name, fields: Object.entries(fields).map(([name, type]) => ({ name, type })) });
const reference = (name) => ({ name, subject: `plant/${name}`, version: 1 });

const SCHEMAS = {
  1: { schema: record('Pump', { key: 'string', flow: 'double' }) },
  2: { schemaType: 'PROTOBUF', schema: 'syntax = "proto3"; message Pump { string key = 1; double flow = 2; }' },
  3: { schemaType: 'JSON', schema: '{"type": "object"}' },
};
const EVENT = { key: 'pump-7', flow: 31.9 };
const MESSAGE = framed(3, Buffer.from(JSON.stringify(EVENT)));

async function setUp(ids = SCHEMAS, subjects = {}) {
  const registry = await startRegistry(ids, subjects);
  return { registry, decoder: createRegistryDecoder({ url: `${registry.url}/` }) };
}

describe('the schema registry decoder', () => {
  it.each([
    ['Avro', 1],
    ['Protobuf', 2],
    ['JSON Schema', 3],
  ])('reads %s from a kafkajs producer', async (_, id) => {
    const { registry, decoder } = await setUp();
    const message = await new SchemaRegistry({ host: registry.url }).encode(id, EVENT);
    expect(decoder.accepts(message)).toBe(true);
    expect(await decoder.decode(message)).toEqual({ value: EVENT });
  });

  it('leaves plain JSON, short payloads and binary integers to others', async () => {
    const { decoder } = await setUp();
    const others = [
      Buffer.from('{"flow": 1}'),
      Buffer.alloc(0),
      Buffer.of(0, 0, 0, 7),
      Buffer.of(0, 0, 0, 0, 0, 0, 0, 7),
    ];
    expect(others.filter((payload) => decoder.accepts(payload))).toEqual([]);
  });

  it('follows references, fetching a shared one once, and then asks no more', async () => {
    const { registry, decoder } = await setUp(
      { 9: { schema: record('Top', { a: 'A', b: 'B' }), references: [reference('A'), reference('B')] } },
      {
        'plant/A': { schema: record('A', { leaf: 'Leaf' }), references: [reference('Leaf')] },
        'plant/B': { schema: record('B', { leaf: 'Leaf' }), references: [reference('Leaf')] },
        'plant/Leaf': { schema: record('Leaf', { n: 'int' }) },
      },
    );
    await decoder.decode(framed(9, Buffer.of(0, 0)));
    expect(await decoder.decode(framed(9, Buffer.of(2, 4)))).toEqual({
      value: { a: { leaf: { n: 1 } }, b: { leaf: { n: 2 } } },
    });
    expect(registry.authorizations).toHaveLength(4);
  });

  it.each([
    [{ username: 'ops', password: 'p:é' }, `Basic ${Buffer.from('ops:p:é').toString('base64')}`],
    [{ token: 'abc' }, 'Bearer abc'],
  ])('authenticates with %j', async (credentials, header) => {
    const { registry } = await setUp();
    await createRegistryDecoder({ url: registry.url, ...credentials }).decode(MESSAGE);
    expect(registry.authorizations).toEqual([header]);
  });
});

describe('bad data', () => {
  it('includes an unknown id, until it is registered', async () => {
    const { registry, decoder } = await setUp({});
    expect(await decoder.decode(MESSAGE)).toEqual({ refusal: 'the schema registry has no schema with the id 3' });
    registry.entries.set('/schemas/ids/3', SCHEMAS[3]);
    expect(await decoder.decode(MESSAGE)).toEqual({ value: EVENT });
  });

  it.each([1, 2, 3])('includes bytes that do not fit schema %i', async (id) => {
    const { decoder } = await setUp();
    const { refusal } = await decoder.decode(framed(id, Buffer.of(0x0a, 0x7f, 0x01)));
    expect(refusal).toMatch(new RegExp(`does not fit \\w+ schema ${id}: .`));
  });

  it('is never taken for an outage, whatever its bytes', async () => {
    const { decoder } = await setUp();
    const property = fc.asyncProperty(fc.constantFrom(1, 2, 3), fc.uint8Array(), async (id, bytes) => {
      const decoded = await decoder.decode(framed(id, Buffer.from(bytes)));
      expect(Object.keys(decoded)).toBeOneOf([['value'], ['refusal']]);
    });
    await fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('includes a schema of an unknown type', async () => {
    const { decoder } = await setUp({ 3: { schemaType: 'XML', schema: '<a/>' } });
    expect((await decoder.decode(MESSAGE)).refusal).toMatch(/XML schema 3 cannot be used/);
  });
});

describe('an outage', () => {
  it.each([
    ['a server error', { status: 500, body: '{"error_code": 50001}' }, 'registry-unavailable'],
    ["a proxy's 404", { status: 404, body: '<h1>Not found</h1>' }, 'registry-unavailable'],
    ['a wrong path', { status: 404, body: '{"error_code": 404}' }, 'registry-unavailable'],
    ['a login page', { status: 200, body: '<form>' }, 'registry-unavailable'],
    ['a dropped connection', 'reset', 'registry-unavailable'],
    ['wrong credentials', { status: 401, body: '' }, 'registry-refused'],
  ])('such as %s rejects, and is not remembered', async (_, fault, code) => {
    const { registry, decoder } = await setUp();
    registry.fault = fault;
    await expect(decoder.decode(MESSAGE)).rejects.toMatchObject({ code });
    registry.fault = null;
    expect(await decoder.decode(MESSAGE)).toEqual({ value: EVENT });
  });

  it('includes a registry that never answers', async () => {
    const { registry } = await setUp();
    registry.fault = 'hang';
    await expect(createRegistryDecoder({ url: registry.url }, 50).decode(MESSAGE)).rejects.toThrow(/timeout/);
  });

  it('does not stop messages whose schema is known', async () => {
    const { registry, decoder } = await setUp();
    await decoder.decode(MESSAGE);
    registry.fault = 'reset';
    expect(await decoder.decode(MESSAGE)).toEqual({ value: EVENT });
  });
});

describe('the settings', () => {
  it('give no decoder without a URL', () => {
    expect(createRegistryDecoder(schemaRegistrySettingsSchema.parse({}))).toBeUndefined();
  });

  it.each([
    [{ url: 'registry:8081' }, /http or https URL/],
    [{ url: 'https://ops:secret@registry' }, /schemaRegistry.username/],
    [{ username: 'ops' }, /go together/],
    [{ username: 'ops', password: 'secret', token: 'abc' }, /either/],
  ])('refuse %j', (settings, message) => {
    expect(() => schemaRegistrySettingsSchema.parse(settings)).toThrow(message);
  });
});
