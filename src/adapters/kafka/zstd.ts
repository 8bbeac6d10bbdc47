import zlib from 'node:zlib';
import { decompress } from 'fzstd';

/** Node has it from 22.15. */
const native = (zlib as { zstdDecompressSync?: (bytes: Buffer) => Buffer }).zstdDecompressSync;

const MAGIC = 0xfd2fb528;
const [DESCRIPTOR_AT, WINDOW_AT, FIRST_BLOCK_AT, BLOCK_HEADER] = [4, 5, 6, 3];
const CHECKSUM_FLAG = 0x04;
/** The descriptor of a window of 128 KB, which is the most that one block can hold. */
const ONE_BLOCK_WINDOW = 7 << 3;

export function decompressZstd(bytes: Buffer): Buffer {
  if (native) return native(bytes);
  const { buffer, byteOffset, byteLength } = decompress(withSmallWindow(bytes));
  return Buffer.from(buffer, byteOffset, byteLength);
}

/**
 * The Java client does not say how long its data is, and asks for a window of megabytes, which fzstd allocates and
 * shifts even for a few records. A frame of one block cannot refer further back than that block. See RFC 8878, 3.1.1.
 */
function withSmallWindow(frame: Buffer): Buffer {
  if (frame.length < FIRST_BLOCK_AT + BLOCK_HEADER || frame.readUInt32LE() !== MAGIC) return frame;
  if ((frame[DESCRIPTOR_AT] & ~CHECKSUM_FLAG) !== 0 || frame[WINDOW_AT] <= ONE_BLOCK_WINDOW) return frame;
  const first = frame.readUIntLE(FIRST_BLOCK_AT, BLOCK_HEADER);
  // A stream that was flushed before it was closed ends with a further, empty block.
  const second = FIRST_BLOCK_AT + BLOCK_HEADER + (first >> 3);
  const isLast = (first & 1) === 1;
  const endsEmpty = second + BLOCK_HEADER <= frame.length && frame.readUIntLE(second, BLOCK_HEADER) === 1;
  const isRun = ((first >> 1) & 3) === 1;
  if (!isLast && (isRun || !endsEmpty)) return frame;
  const copy = Buffer.from(frame);
  copy[WINDOW_AT] = ONE_BLOCK_WINDOW;
  return copy;
}
