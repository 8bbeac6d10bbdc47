import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { fileProblem, InputError } from '../../errors.js';

/** V8 maps fresh pages for each string of 128 KiB or more. */
const CHUNK_BYTES = 120 * 1024;
const SIGNATURE_BYTES = 4;
const GZIP = '1f8b';
const UNREAD_FORMATS = Object.entries({
  '504b0304': 'a zip archive or an Excel workbook: unpack it, or save it as CSV',
  d0cf11e0: 'an Excel workbook: save it as CSV',
  '4f626a01': 'an Avro container: export it as JSON lines',
  '28b52ffd': 'compressed with zstd: pipe it through zstdcat',
  fd377a58: 'compressed with xz: pipe it through xzcat',
  '425a6839': 'compressed with bzip2: pipe it through bzcat',
});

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

  constructor(private readonly path: string) {}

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

  whole(): Promise<Buffer> {
    return buffer(this.chunks());
  }

  /** For a format that is read from its end. A pipe or a gzipped file has to be held in memory for that. */
  async seekable(): Promise<{ byteLength: number; slice: (start: number, end?: number) => Promise<ArrayBuffer> }> {
    const held = this.size === null || this.isPacked ? await this.whole() : undefined;
    const byteLength = held?.length ?? this.size ?? 0;
    const slice = async (start: number, end = byteLength) => {
      const part = held?.subarray(start, end) ?? (await buffer(createReadStream(this.path, { start, end: end - 1 })));
      if (!held) this.bytesRead += part.length;
      return new Uint8Array(part).buffer;
    };
    return { byteLength, slice };
  }

  private async *unpacked(): AsyncGenerator<Buffer, void> {
    try {
      const raw = await withSignature(this.raw());
      this.isPacked = raw.signature.startsWith(GZIP);
      const { signature, chunks } = this.isPacked ? await withSignature(gunzip(raw.chunks)) : raw;
      const unread = UNREAD_FORMATS.find(([start]) => signature === start);
      if (unread) throw new Error(`it is ${unread[1]}`);
      yield* chunks;
    } catch (cause) {
      const inGzip = (cause as NodeJS.ErrnoException).code?.startsWith('Z_');
      const problem = `${inGzip ? 'the gzip data is damaged or cut short: ' : ''}${fileProblem(cause)}`;
      throw new InputError(`cannot read ${displayName(this.path)}: ${problem}`, { cause });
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

function gunzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // An error reaches the reader through the last stream.
  return pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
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
