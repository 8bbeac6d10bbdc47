import { describe, expect, it } from 'vitest';
import { createRegistryDecoder } from '../../../src/adapters/schema-registry/index.js';
import { Intake } from '../../../src/daemon/intake.js';
import { inputSettingsSchema } from '../../../src/formats/settings.js';
import { framed, startRegistry } from './registry.js';

const hex = (text) => Buffer.from(text, 'hex');
const long = (number) => hex(BigInt(number).toString(16).padStart(16, '0'));

const AVRO = '{"type": "record", "name": "Pump", "fields": [{"name": "flow", "type": "int"}]}';
const PROTO = 'syntax = "proto3"; message Valve { int32 angle = 1; } message Pump { int32 flow = 1; }';
const GUID = '123e4567-e89b-12d3-a456-426614174000';
const [AVRO_BODY, PROTO_BODY] = [hex('0e'), hex('0807')];

async function open(path = '', settings = {}) {
  const registry = await startRegistry({
    1: { schema: AVRO },
    2: { schemaType: 'PROTOBUF', schema: PROTO },
    3: { schema: '"string"' },
  });
  const payloads = createRegistryDecoder({ url: registry.url + path, ...settings });
  const intake = new Intake(inputSettingsSchema.parse({}), payloads, () => {});
  const read = async (message) =>
    (await intake.decode('id', { key: null, timestamp: null, ...message }, (_, attempt) => attempt()))[0];
  return { registry, read };
}

const FLOW = { features: ['flow'], values: [7] };

describe("a schema id in Confluent's headers", () => {
  it.each([
    ['a number', hex('0000000001'), AVRO_BODY],
    ['a GUID, with the indexes of a Protobuf message', hex(`01${GUID.replaceAll('-', '')}0202`), PROTO_BODY],
    ['the last of several', [hex('0000000009'), hex('0000000001')], AVRO_BODY],
  ])('may be %s', async (_, header, value) => {
    const { registry, read } = await open();
    registry.entries.set(`/schemas/guids/${GUID}`, { schemaType: 'PROTOBUF', schema: PROTO });
    const headers = { __value_schema_id: header, __key_schema_id: hex('0000000003') };
    expect(await read({ key: hex('047037'), value, headers })).toMatchObject({ key: 'p7', ...FLOW });
  });
});

describe("Apicurio's ids", () => {
  const named = Buffer.concat([hex('060a04'), Buffer.from('Pump'), PROTO_BODY]);
  const serve = ({ entries }, api, contents) => {
    for (const [path, [content, references = []]] of Object.entries(contents)) {
      entries.set(`/apis/registry/${api}${path}`, content);
      entries.set(`/apis/registry/${api}${path.replace(/\/content$/, '')}/references`, references);
    }
  };

  it.each([
    ['a global id of eight bytes before the payload', { value: Buffer.concat([hex('00'), long(40), AVRO_BODY]) }],
    ['a global id in a header', { value: AVRO_BODY, headers: { 'apicurio.value.globalId': long(40) } }],
    ["a content id, and the type's name before the payload", { value: framed(2, named) }],
    [
      "a content id and the type's name in headers",
      {
        value: PROTO_BODY,
        headers: { 'apicurio.value.contentId': long(2), 'apicurio.protobuf.type': Buffer.from('Pump') },
      },
    ],
  ])('may be %s', async (_, message) => {
    const { registry, read } = await open('/apis/ccompat/v7');
    registry.entries.set('/apis/ccompat/v7/schemas/ids/2', { schemaType: 'PROTOBUF', schema: PROTO });
    serve(registry, 'v2', { '/ids/globalIds/40': [AVRO], '/ids/contentIds/2': [PROTO] });
    expect(await read(message)).toMatchObject(FLOW);
  });

  it('are looked up as schemaRegistry.apicurioId says, with their references', async () => {
    const { registry, read } = await open('/apis/registry/v3', { apicurioId: 'globalId' });
    serve(registry, 'v3', {
      '/ids/globalIds/5': ['"Pump"', [{ name: 'Pump', groupId: null, artifactId: 'a/b', version: '1' }]],
      '/groups/default/artifacts/a%2Fb/versions/1/content': [AVRO],
    });
    expect(await read({ value: framed(5, AVRO_BODY) })).toMatchObject(FLOW);
  });

  it('make a dead letter only if the registry itself does not know them', async () => {
    const { registry, read } = await open('/apis/registry/v2');
    registry.fault = { status: 200, body: '<form>' };
    await expect(read({ value: framed(5, AVRO_BODY) })).rejects.toMatchObject({ code: 'registry-unavailable' });
    registry.fault = { status: 404, body: '{"name": "ContentNotFoundException"}' };
    await expect(read({ value: framed(5, AVRO_BODY) })).rejects.toMatchObject({ code: 'bad-data' });
  });
});

describe('long keys that look like schema ids', () => {
  const value = framed(1, AVRO_BODY);

  it.each([
    ['unknown', (i) => 2 ** 40 * (i + 1)],
    ['those of a Protobuf schema', (i) => 2 * 2 ** 24 + 0x1000 + i],
  ])('stay distinct and cost few requests, when the ids are %s', async (_, idOf) => {
    const { registry, read } = await open();
    const keys = new Set();
    for (let i = 0; i < 500; i++) keys.add((await read({ key: long(idOf(i)), value })).key);
    expect(keys.size).toBe(500);
    expect(registry.authorizations.length).toBeLessThan(20);
  });

  it('cost none once their format is set', async () => {
    const { registry, read } = await open();
    expect(await read({ key: long(2 ** 40), value, keyFormat: 'integer' })).toMatchObject({ key: String(2 ** 40) });
    expect(registry.authorizations).toHaveLength(1);
  });
});
