import { isAscii, isUtf8 } from 'node:buffer';
import { quote, UsageError } from '../../base/errors.js';

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

interface Decoder {
  write(bytes: Buffer): string | Promise<string>;
  end(): string | undefined | Promise<string>;
}

const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be', efbbbf: 'auto' };

const LONGEST_RUN = 4096;
const isLead = (byte: number): boolean => byte >= 0xc0;

// Node 20's own Windows-1252 decoder misreads the euro sign. iconv-lite is slow to load, and seldom needed.
const loadIconv = async () => (await import('iconv-lite')).default;

/** By the byte-order mark, or else by the zero byte that UTF-16 puts beside each ASCII character. */
function markedEncoding(start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 4);
  const marked = Object.entries(MARKS).find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  if (start[0] && start[1] === 0 && start[3] === 0) return 'utf-16le';
  return start[0] === 0 && start[1] && start[2] === 0 ? 'utf-16be' : undefined;
}

async function namedDecoder(encoding: string): Promise<Decoder> {
  const iconv = await loadIconv();
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw new UsageError(`--encoding: unknown character set ${quote(encoding)}`);
}

/** UTF-8, except that a run of non-ASCII bytes which is not valid as such is read as Windows-1252. */
class UnmarkedDecoder implements Decoder {
  /** A run at the end of a chunk may go on in the next one. */
  private held: Buffer = Buffer.alloc(0);

  constructor(private onLegacy: (() => void) | undefined) {}

  write(chunk: Buffer): string | Promise<string> {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    const run = bytes.findLastIndex((byte) => byte < 0x80) + 1;
    // A run with no end is cut where a character could start.
    const end = bytes.length - run < LONGEST_RUN ? run : bytes.length - 4 + bytes.subarray(-4).findLastIndex(isLead);
    this.held = bytes.subarray(end);
    return this.decode(bytes.subarray(0, end));
  }

  end(): string | Promise<string> {
    return this.decode(this.held);
  }

  private decode(bytes: Buffer): string | Promise<string> {
    // Several times as fast as decoding it as UTF-8.
    if (isAscii(bytes)) return bytes.toString('latin1');
    return isUtf8(bytes) ? bytes.toString() : this.decodeMixed(bytes);
  }

  private async decodeMixed(bytes: Buffer): Promise<string> {
    const iconv = await loadIconv();
    this.onLegacy?.();
    this.onLegacy = undefined;
    return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (text) => {
      const run = Buffer.from(text, 'latin1');
      return isUtf8(run) ? run.toString() : iconv.decode(run, 'windows-1252');
    });
  }
}

/** Bytes to text, without byte-order marks. The first chunk must hold four bytes, if the input does. */
export async function* decodeChunks(chunks: Chunks, encoding = 'auto', onLegacy?: () => void): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  for await (const chunk of chunks) {
    if (!decoder) {
      const name = markedEncoding(chunk) ?? encoding;
      decoder = name === 'auto' ? new UnmarkedDecoder(onLegacy) : await namedDecoder(name);
    }
    // Files that were joined have marks in the middle too.
    yield (await decoder.write(chunk)).replaceAll('\uFEFF', '');
  }
  yield (await decoder?.end()) ?? '';
}

export async function decodeText(bytes: Buffer): Promise<string> {
  let text = '';
  for await (const chunk of decodeChunks([bytes])) text += chunk;
  return text;
}
