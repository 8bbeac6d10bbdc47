import type { Message } from '../../daemon/ports/source.js';
import { frame } from './frames.js';

/** The first offset and the time of arrival. Each payload follows, after its length. */
const LEAD = 12;

/** One request is one frame, so a crash keeps all of it or none. */
export function encodeEntry(offset: number, timestamp: number, payloads: readonly Buffer[]): Buffer {
  const bytes = Buffer.allocUnsafe(payloads.reduce((size, payload) => size + 4 + payload.length, LEAD));
  bytes.writeUIntLE(offset, 0, 6);
  let position = bytes.writeUIntLE(timestamp, 6, 6);
  for (const payload of payloads) {
    position = bytes.writeUInt32LE(payload.length, position);
    position += payload.copy(bytes, position);
  }
  return frame([bytes]);
}

export function decodeEntry(bytes: Buffer): Message[] {
  const [first, timestamp] = [bytes.readUIntLE(0, 6), bytes.readUIntLE(6, 6)];
  const messages: Message[] = [];
  for (let position = LEAD; position < bytes.length;) {
    const end = position + 4 + bytes.readUInt32LE(position);
    messages.push({ offset: first + messages.length, key: null, value: bytes.subarray(position + 4, end), timestamp });
    position = end;
  }
  return messages;
}
