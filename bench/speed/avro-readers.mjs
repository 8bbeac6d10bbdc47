import avsc from 'avsc';
import { avroReader } from '../../dist/adapters/schema-registry/avro.js';

/** Each takes a schema, and returns a function that reads a message. */
export const AVRO_READERS = {
  tailwatch(schema) {
    const read = avroReader(JSON.stringify(schema), []);
    return (message) => read(message, { messageBytes: 2 ** 20 });
  },
  avsc(schema) {
    const type = avsc.Type.forSchema(schema);
    return (message) => type.fromBuffer(message);
  },
};

export function writeAvro(schema, values) {
  const type = avsc.Type.forSchema(schema);
  return values.map((value) => type.toBuffer(value));
}
