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

export const memory = new WebAssembly.Memory({ initial: 32, maximum: 65_536, shared: true });

function abort(): never {
  throw new RangeError('the kernel has no room for its working space');
}

const binary = Buffer.from(BINARY, 'base64');

/** The detector's per-sensor work, in WebAssembly: see main.as.ts, and docs/architecture.md. */
export const kernel = {
  ...new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory, abort } }).exports,
};
