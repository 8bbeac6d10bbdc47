import type { PayloadDecoder } from '../../daemon/ports/source.js';
import { messageOf } from '../../errors.js';
import { avroReader } from './avro.js';
import { RegistryClient, type RegisteredSchema } from './client.js';
import { protobufReader } from './protobuf.js';
import type { SchemaRegistrySettings } from './settings.js';
import type { PayloadReader } from './values.js';

/** A zero byte, then the schema's id as a big-endian 32-bit integer. */
const HEADER_BYTES = 5;

type Decoded = Awaited<ReturnType<PayloadDecoder['decode']>>;
type Decode = (payload: Buffer) => Decoded;

/**
 * Reads messages in the Confluent wire format. Undefined when no registry is configured.
 * The kafkajs registry client is not used: it reads every Protobuf message as the first type in its file.
 */
export function createRegistryDecoder(settings: SchemaRegistrySettings, timeout = 10_000): PayloadDecoder | undefined {
  const { url } = settings;
  return url === undefined ? undefined : new RegistryDecoder(new RegistryClient({ ...settings, url }, timeout));
}

class RegistryDecoder implements PayloadDecoder {
  /** A schema never changes, so is kept for good. An outage or an unknown id may pass, so is not. */
  readonly #decoders = new Map<number, Decode>();

  constructor(private readonly client: RegistryClient) {}

  accepts(payload: Buffer): boolean {
    return payload.length >= HEADER_BYTES && payload[0] === 0 && payload.readInt32BE(1) > 0;
  }

  async decode(payload: Buffer): Promise<Decoded> {
    const id = payload.readInt32BE(1);
    let decode = this.#decoders.get(id);
    if (!decode) {
      const schema = await this.client.schema(id);
      if (!schema) return { refusal: `the schema registry has no schema with the id ${id}` };
      decode = decoderOf(schema, `${schema.type} schema ${id}`);
      this.#decoders.set(id, decode);
    }
    return decode(payload.subarray(HEADER_BYTES));
  }
}

function decoderOf(schema: RegisteredSchema, name: string): Decode {
  let read: PayloadReader;
  try {
    read = readerOf(schema);
  } catch (error) {
    // Waiting would not help, and would stop the partition's other messages for ever.
    return () => ({ refusal: `${name} cannot be used: ${messageOf(error)}` });
  }
  return (payload) => {
    try {
      return { value: read(payload) };
    } catch (error) {
      return { refusal: `the message does not fit ${name}: ${messageOf(error)}` };
    }
  };
}

function readerOf({ type, text, references }: RegisteredSchema): PayloadReader {
  switch (type) {
    case 'AVRO':
      return avroReader(text, [...references.values()]);
    case 'PROTOBUF':
      return protobufReader(text, references);
    case 'JSON':
      // The text describes itself. Whether it obeys its schema is the producer's concern.
      return (payload) => JSON.parse(payload.toString()) as unknown;
    default:
      throw new TypeError('only AVRO, PROTOBUF and JSON are read');
  }
}
