import { createRequire } from 'node:module';
import type Protobuf from 'protobufjs';

/** A decoder of the message `Root` in `schema`. protobufjs is slow to load, so it waits for the first message. */
export function protobufDecoder(schema: string): (bytes: Buffer) => unknown {
  let protobuf: typeof Protobuf;
  let type: Protobuf.Type | undefined;
  return (bytes) => {
    protobuf ??= createRequire(import.meta.url)('protobufjs') as typeof Protobuf;
    type ??= protobuf.parse(`syntax = "proto2"; ${schema}`).root.lookupType('Root');
    // Not the reader for Buffers, which shortens a string that is cut off and reports nothing.
    return type.toObject(type.decode(new protobuf.Reader(bytes)), { longs: String });
  };
}
