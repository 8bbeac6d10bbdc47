import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { fileProblem, InputError } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import type { InputLimits } from '../settings.js';

/** V8 maps fresh pages for each string of 128 KiB or more. */
const CHUNK_BYTES = 120 * 1024;
const SIGNATURE_BYTES = 4;
const GZIP = '1f8b';
/** Readings pack some tens of times. Gzip nears its best, a thousand, only on the same few bytes over and over. */
const MOST_PACKED = 400;
const BYTES_JUDGED = 2 ** 19;

export const displayName = (path: string): string => (path === '-' ? 'standard input' : path);

/** The content of a file, or of standard input for `-`, with any gzip undone. */
export class ByteSource {
  /** Null for a pipe. */
  size: number | null = null;
  private bytesRead = 0;
  private stream: Readable | undefined;
  private isPacked = false;
  private readonly content = this.unpacked();
  private first: Promise<IteratorResult<Buffer, void>> | undefined;

  constructor(
    private readonly path: string,
    private readonly limits: InputLimits,
  ) {}

  /** How much has been read, from 0 to 1, when the size is known. */
  get progress(): number | null {
    return this.size ? this.bytesRead / this.size : null;
  }

  /** The first chunk, which is long enough to hold a byte-order mark. Looking at it uses nothing up. */
  async start(): Promise<Buffer> {
    return (await (this.first ??= this.content.next())).value ?? Buffer.alloc(0);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    yield await this.start();
    yield* this.content;
  }

  async whole(limit: 'fileBytes' | 'messageBytes' = 'fileBytes'): Promise<Buffer> {
    const [chunks, most]: [Buffer[], number] = [[], this.limits[limit]];
    let length = 0;
    for await (const chunk of this.chunks()) {
      chunks.push(chunk);
      length += chunk.length;
      if (Math.max(length, this.isPacked ? 0 : (this.size ?? 0)) > most) {
        throw new BadDataError(
          'too-large',
          `it must be held in memory, and is over ${most} bytes (input.limits.${limit})`,
        );
      }
    }
    return Buffer.concat(chunks);
  }

  /** For a format that is read from its end: the path, or the content if that is a pipe or gzipped. */
  async seekable(): Promise<string | Buffer> {
    return this.size === null || this.isPacked ? this.whole() : this.path;
  }

  private async *unpacked(): AsyncGenerator<Buffer, void> {
    try {
      const raw = await withSignature(this.raw());
      this.isPacked = raw.signature.startsWith(GZIP);
      yield* (this.isPacked ? await withSignature(this.gunzip(raw.chunks)) : raw).chunks;
    } catch (cause) {
      const inGzip = (cause as NodeJS.ErrnoException).code?.startsWith('Z_');
      const problem = `${inGzip ? 'the gzip data is damaged or cut short: ' : ''}${fileProblem(cause)}`;
      throw new InputError(`cannot read ${displayName(this.path)}: ${problem}`, { cause });
    }
  }

  private async *gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const unpacker = createGunzip({ chunkSize: CHUNK_BYTES });
    // An error reaches the reader through the last stream.
    pipeline(Readable.from(chunks, { objectMode: false }), unpacker, () => {});
    let length = 0;
    for await (const chunk of unpacker as AsyncIterable<Buffer>) {
      length += chunk.length;
      const ratio = length / unpacker.bytesWritten;
      const expected = Math.max(length, ratio * (this.size ?? 0));
      if (length > BYTES_JUDGED && ratio > MOST_PACKED && expected > this.limits.messageBytes) {
        throw new Error(`it unpacks to over ${MOST_PACKED} times its size; if it is sound, pipe it through zcat`);
      }
      yield chunk;
    }
  }

  /** Lets the process end, even while a read waits on a pipe. */
  close(): void {
    this.stream?.destroy();
  }

  private async *raw(): AsyncGenerator<Buffer> {
    const stats = this.path === '-' ? undefined : await stat(this.path);
    if (stats?.isFile()) this.size = stats.size;
    this.stream = stats ? createReadStream(this.path, { highWaterMark: CHUNK_BYTES }) : process.stdin;
    for await (const chunk of this.stream as AsyncIterable<Buffer>) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }
}

async function withSignature(source: AsyncIterable<Buffer>) {
  const rest = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < SIGNATURE_BYTES) {
    const next = await rest.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return { signature: start.toString('hex', 0, SIGNATURE_BYTES), chunks: chunks() };
}
