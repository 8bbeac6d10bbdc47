// Assembles the detector's WebAssembly into a module of bytes, which the core can load without any I/O.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import loadWabt from 'wabt';
import { inProject } from './lib/project.mjs';

const source = inProject('src/detector/profile/multiply.wat');
const target = inProject('src/detector/profile/multiply-wasm.ts');

const { buffer } = (await loadWabt()).parseWat(source, readFileSync(source, 'utf8')).toBinary({});
const text = `// Made from multiply.wat by scripts/assemble.mjs.
export const MULTIPLY_WASM = new Uint8Array([${buffer.join()}]);`;
writeFileSync(target, await format(text, { ...(await resolveConfig(target)), filepath: target }));
