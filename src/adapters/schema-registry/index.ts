import type { PayloadDecoder, PayloadPlace } from '../../daemon/ports/source.js';
import { messageOf } from '../../base/errors.js';
import { BadDataError } from '../../formats/event.js';
import { parseJson } from '../../formats/messages/json.js';
import { inputSettingsSchema } from '../../formats/settings.js';
import { avroReader } from './avro.js';
import { Catalogue, type RegisteredSchema } from './catalogue.js';
import { frameOf } from './framing.js';
import { protobufReader } from './protobuf.js';
import type { SchemaRegistrySettings } from './settings.js';
import type { PayloadReader } from './values.js';

/** So many wrong guesses about keys are made in so many milliseconds, at most. */
const WRONG_GUESSES = { most: 16, within: 60_000 };
const DEFAULT_LIMITS = inputSettingsSchema.parse({}).limits;

type Decoded = Awaited<ReturnType<PayloadDecoder['decode']>>;
type Decode = (...payload: Parameters<PayloadReader>) => Decoded;

/**
 * Reads messages that name a schema in a registry. Undefined when no registry is configured.
 * The kafkajs registry client is not used: it reads every Protobuf message as the first type in its file.
 */
export function createRegistryDecoder(settings: SchemaRegistrySettings, timeout = 10_000): PayloadDecoder | undefined {
  const { url } = settings;
  return url === undefined ? undefined : new RegistryDecoder(new Catalogue({ ...settings, url }, timeout));
}

class RegistryDecoder implements PayloadDecoder {
  /** A schema never changes, so is kept for good. An outage or an unknown id may pass, so is not. */
  readonly #decoders = new Map<string, Decode>();
  readonly #wrongGuesses = new Set<string>();

  constructor(private readonly catalogue: Catalogue) {}

  accepts(payload: Buffer, place?: PayloadPlace): boolean {
    return frameOf(payload, place) !== null;
  }

  async decode(payload: Buffer, place?: PayloadPlace, limits = DEFAULT_LIMITS): Promise<Decoded> {
    const { id, body, hint, inHeaders } = frameOf(payload, place)!;
    // A binary key, such as a large integer or a MAC address, may start with a zero by chance.
    const isGuess = place?.part === 'key' && place.keyFormat === undefined && !inHeaders;
    const name = `${id.form} ${id.value}`;
    let decode = this.#decoders.get(name);
    if (!decode) {
      const schema = isGuess && !this.#mayGuess(name) ? null : await this.catalogue.schema(id);
      if (!schema && isGuess) this.#noteWrongGuess(name);
      if (!schema) return { refusal: `the schema registry has no schema with the id ${id.value}` };
      decode = decoderOf(schema, `${schema.type} schema ${id.value}`);
      this.#decoders.set(name, decode);
    }
    return decode(body, limits, isGuess ? { exact: true } : hint);
  }

  #mayGuess(name: string): boolean {
    return this.#wrongGuesses.size < WRONG_GUESSES.most && !this.#wrongGuesses.has(name);
  }

  #noteWrongGuess(name: string): void {
    if (!this.#mayGuess(name)) return;
    this.#wrongGuesses.add(name);
    setTimeout(() => this.#wrongGuesses.delete(name), WRONG_GUESSES.within).unref();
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
  return (payload, limits, hint) => {
    try {
      return { value: read(payload, limits, hint) };
    } catch (error) {
      if (error instanceof BadDataError && error.reason !== 'malformed')
        return { refusal: error.message, reason: error.reason };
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
      return (payload, limits) => parseJson(payload.toString(), limits);
    default:
      throw new TypeError('only AVRO, PROTOBUF and JSON are read');
  }
}
