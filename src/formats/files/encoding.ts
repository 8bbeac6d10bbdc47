import { isAscii, isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { BadDataError } from '../event.js';

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const LEGACY = 'windows-1252';
const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be', efbbbf: 'utf-8' };

/** By the byte-order mark, or else by the zero byte that UTF-16 puts beside each ASCII character. */
function markedEncoding(start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 4);
  const marked = Object.entries(MARKS).find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  if (start[0] && start[1] === 0 && start[3] === 0) return 'utf-16le';
  return start[0] === 0 && start[1] && start[2] === 0 ? 'utf-16be' : undefined;
}

async function decoderFor(encoding: string): Promise<Decoder> {
  if (encoding === 'utf-8') return new StringDecoder('utf8');
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw new BadDataError('malformed', `--encoding: unknown character set ${JSON.stringify(encoding)}`);
}

/** The chunk may end in the middle of a character. */
const startsAsUtf8 = (bytes: Buffer): boolean =>
  [0, 1, 2, 3].some(
    (cut) => (cut === 0 || bytes[bytes.length - cut] >= 0xc2) && isUtf8(bytes.subarray(0, bytes.length - cut)),
  );

/**
 * Bytes to text, without the byte-order mark. The first chunk must hold four bytes, if the input does.
 * Unmarked text is UTF-8 if its first bytes beyond ASCII are valid as such, and otherwise Windows-1252.
 */
export async function* decodeChunks(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  encoding = 'auto',
): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  let first = true;
  for await (const chunk of chunks) {
    const stated = first ? (markedEncoding(chunk) ?? encoding) : 'auto';
    if (stated !== 'auto') decoder = await decoderFor(stated);
    else if (!decoder && !isAscii(chunk)) decoder = await decoderFor(startsAsUtf8(chunk) ? 'utf-8' : LEGACY);
    const text = decoder ? decoder.write(chunk) : chunk.toString('latin1');
    yield first ? text.replace(/^\uFEFF+/, '') : text;
    first = false;
  }
  yield decoder?.end() ?? '';
}

export async function decodeText(bytes: Buffer): Promise<string> {
  let text = '';
  for await (const chunk of decodeChunks([bytes])) text += chunk;
  return text;
}
