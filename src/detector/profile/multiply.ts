/** The detector's hottest loop. In WebAssembly, with SIMD, it takes a third of the time that JavaScript does. */
import { MULTIPLY_WASM } from './multiply-wasm.js';
import type { Deviations } from './observation.js';

/** The part of the global that is used here. TypeScript declares it only for browsers. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: { memory: { buffer: ArrayBuffer }; multiply(size: number): void } };
};

/** The layout of multiply.wat has room for this many sensors. */
export const MOST_MULTIPLIED = 128;

const kernel = new WebAssembly.Instance(new WebAssembly.Module(MULTIPLY_WASM)).exports;
const memory = new Float64Array(kernel.memory.buffer);
const [LEVEL, CHANGE, DRIFT, PRODUCTS, MATRIX] = [0, 1, 2, 3, 6].map((place) => place * MOST_MULTIPLIED);

/** Multiplies a symmetric matrix by all three timescales of the `size` sensors from `first` on. */
export function multiply(matrix: Float64Array, size: number, first: number, from: Deviations, to: Deviations): void {
  memory.set(matrix, MATRIX);
  for (let j = 0; j < size; j++) {
    memory[LEVEL + j] = from.level[first + j];
    memory[CHANGE + j] = from.change[first + j];
    memory[DRIFT + j] = from.drift[first + j];
  }
  kernel.multiply(size);
  for (let j = 0; j < size; j++) {
    to.level[first + j] = memory[PRODUCTS + LEVEL + j];
    to.change[first + j] = memory[PRODUCTS + CHANGE + j];
    to.drift[first + j] = memory[PRODUCTS + DRIFT + j];
  }
}
