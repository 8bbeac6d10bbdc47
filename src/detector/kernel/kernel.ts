import { addressSpaceLimit } from '../../base/address-space.js';
import { TailwatchError } from '../../base/errors.js';
import { BINARY, type Kernel } from './compiled.js';

interface Memory {
  buffer: ArrayBufferLike;
  grow(pages: number): number;
}
/** The part that is used here. Its full types come only with those of a browser. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernel };
};

export const PAGE = 65_536;
const FIRST_PAGES = 32;
const ADDRESS_SPACE = addressSpaceLimit();
/** WebAssembly addresses 4 GiB, and reserves them at once. Under a limit, Node's heap and threads need most of the room. */
export const CAPACITY = Math.min(2 ** 32, ADDRESS_SPACE / 8);

export const memory = reserveMemory();

function reserveMemory(): Memory {
  try {
    return new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: Math.floor(CAPACITY / PAGE), shared: true });
  } catch (cause) {
    const limit = ADDRESS_SPACE < Infinity ? `, and ulimit -v allows ${(ADDRESS_SPACE / 2 ** 30).toFixed(1)} GiB` : '';
    throw new TailwatchError(
      'no-address-space',
      `cannot reserve the detector's memory: Node asks for 10 GiB of address space for WebAssembly${limit}. ` +
        'Set NODE_OPTIONS=--disable-wasm-trap-handler, with which it needs far less, or raise the limit',
      { cause },
    );
  }
}

/** With bounds checks, which only the tests have, this is called for an index too. */
function abort(): never {
  throw new RangeError('the kernel has no room for its working space');
}

const binary = Buffer.from(BINARY, 'base64');

/** The detector's per-sensor work, in WebAssembly: see main.as.ts, and docs/architecture.md. */
export const kernel = {
  ...new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory, abort } }).exports,
};
