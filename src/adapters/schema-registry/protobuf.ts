import protobuf from 'protobufjs';
import { addFile, addImports } from './protobuf-files.js';
import { plainMessage } from './protobuf-values.js';
import type { PayloadReader } from './values.js';

/** `references` holds the imported files by name. */
export function protobufReader(schema: string, references: ReadonlyMap<string, string>): PayloadReader {
  const root = new protobuf.Root();
  const packageName = addFile(root, schema);
  // Listed before the imports, which may add messages to the same package.
  const messages = messagesIn(packageName ? root.define(packageName) : root);
  addImports(root, references);
  root.resolveAll();

  return (payload) => {
    // Not Reader.create, whose reader for Buffers shortens a string that is cut off and reports nothing.
    const reader = new protobuf.Reader(payload);
    const type = readMessageType(reader, messages);
    return plainMessage(type, type.decode(reader));
  };
}

const messagesIn = (parent: protobuf.NamespaceBase) =>
  parent.nestedArray.filter((item) => item instanceof protobuf.Type);

/**
 * The payload starts with the path to its message type in the file: a count, then that many indexes, all zigzag
 * varints. A count of 0 is short for the first message.
 */
function readMessageType(reader: protobuf.Reader, messages: protobuf.Type[]): protobuf.Type {
  const count = hasPath(reader) ? reader.sint32() : 0;
  if (count < 0) throw new RangeError(`there cannot be ${count} message indexes`);
  const path = Array.from({ length: count }, () => reader.sint32());
  let type: protobuf.Type | undefined = messages[path[0] ?? 0];
  for (const index of path.slice(1)) type &&= messagesIn(type)[index];
  if (!type) throw new RangeError(`there is no message at the indexes [${path.join(', ')}]`);
  return type;
}

/**
 * @kafkajs/confluent-schema-registry leaves the path out. Its payloads start with the tag of a field, 8 or more,
 * which as a count would mean a message declared four deep: far the less likely of the two.
 */
const hasPath = ({ buf, len }: protobuf.Reader) => len > 0 && buf[0] < 8;
