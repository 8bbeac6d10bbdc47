import type { FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { readAt } from './disk.js';

/** Both kinds of file are a series of frames: a checksum of the rest, the payload's length, the payload. */
export const FRAME_OVERHEAD = 8;
const CHUNK = 1 << 20;

export interface Frame {
  payload: Buffer;
  /** Its place in the file. */
  start: number;
  end: number;
}

export function frame(pieces: readonly Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(FRAME_OVERHEAD), ...pieces]);
  bytes.writeUInt32LE(bytes.length - FRAME_OVERHEAD, 4);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
  return bytes;
}

/** About a megabyte of the frames between two places. Empty when the one at `from` is torn or damaged. */
export async function readFrames(file: FileHandle, from: number, to: number): Promise<Frame[]> {
  let bytes = await readAt(file, from, Math.min(CHUNK, to - from));
  if (bytes.length < FRAME_OVERHEAD) return [];
  const first = FRAME_OVERHEAD + bytes.readUInt32LE(4);
  if (first > bytes.length && first <= to - from) bytes = await readAt(file, from, first);

  const frames: Frame[] = [];
  for (let start = 0; start + FRAME_OVERHEAD <= bytes.length;) {
    const end = start + FRAME_OVERHEAD + bytes.readUInt32LE(start + 4);
    if (end > bytes.length || crc32(bytes.subarray(start + 4, end)) !== bytes.readUInt32LE(start)) break;
    frames.push({ payload: bytes.subarray(start + FRAME_OVERHEAD, end), start: from + start, end: from + end });
    start = end;
  }
  return frames;
}

/** Visits the frames between two places, a chunk at a time, and returns where the sound ones end. */
export async function scanFrames(
  file: FileHandle,
  from: number,
  to: number,
  visit: (frames: Frame[]) => void | Promise<void>,
): Promise<number> {
  let position = from;
  while (position < to) {
    const frames = await readFrames(file, position, to);
    if (frames.length === 0) break;
    await visit(frames);
    position = frames[frames.length - 1].end;
  }
  return position;
}
