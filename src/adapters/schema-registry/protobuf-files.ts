import protobuf from 'protobufjs';

const OPTION_TARGETS = ['File', 'Message', 'Field', 'Oneof', 'Enum', 'EnumValue', 'Service', 'Method'];

// Files that a registry knows by heart, and so does not list among a schema's references.
const IN_PROTOBUFJS = ['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers'];
const OTHER_BUILT_INS = {
  'google/protobuf/descriptor.proto': `package google.protobuf; ${OPTION_TARGETS.map((name) => `message ${name}Options {}`).join(' ')}`,
  'confluent/type/decimal.proto': `package confluent.type;
    message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }`,
  'google/type/date.proto': `package google.type;
    message Date { int32 year = 1; int32 month = 2; int32 day = 3; }`,
  'google/type/latlng.proto': `package google.type;
    message LatLng { double latitude = 1; double longitude = 2; }`,
  'google/type/timeofday.proto': `package google.type;
    message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }`,
};

/** As in Kafka Connect's `params: [{ key: "scale", value: "2" }]`. protobufjs cannot parse it, and no value needs it. */
const OPTION_WITH_LIST_OF_MESSAGES = /:\s*\[\s*\{(?:"(?:\\.|[^"\\])*"|[^\]"])*\]/g;

/** Adds the types of a .proto file, and returns the name of its package. */
export function addFile(root: protobuf.Root, source: string): string | undefined {
  return protobuf.parse(source.replace(OPTION_WITH_LIST_OF_MESSAGES, ': 0'), root, { keepCase: true }).package;
}

export function addImports(root: protobuf.Root, references: ReadonlyMap<string, string>): void {
  for (const source of references.values()) addFile(root, source);
  for (const [file, source] of Object.entries(OTHER_BUILT_INS)) {
    if (!references.has(file)) addFile(root, `syntax = "proto3"; ${source}`);
  }
  for (const file of IN_PROTOBUFJS.map((name) => `google/protobuf/${name}.proto`)) {
    if (!references.has(file)) root.addJSON(protobuf.common.get(file)?.nested ?? {});
  }
}
