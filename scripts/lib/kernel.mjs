import { readFileSync, writeFileSync } from 'node:fs';
import { layoutsOf, typesOf } from './layouts.mjs';
import { fail, inProject } from './project.mjs';

const FOLDER = 'src/detector/kernel';
const COMPILED_KERNEL = `${FOLDER}/compiled.ts`;

const OPTIONS = [
  ...['--outFile', 'kernel.wasm', '--bindings', 'raw', '--runtime', 'stub', '--uncheckedBehavior', 'always'],
  ...['--shrinkLevel', '0', '--debug', '--disableWarning', '112'],
  // A shared memory keeps its views valid when it grows. No other thread is given it.
  ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory'],
  ...['--initialMemory', '32', '--maximumMemory', '65536'],
];
/** In Binaryen's expressions. Node inlines nothing in WebAssembly, so the small steps of the loops must be by now. */
const LARGEST_INLINED = 200;

/** Compiles the `.as.ts` files to WebAssembly, as a module of the source, since the detector reads no file. */
export async function compileKernel() {
  const { binary, declarations, layouts } = await assemble(`${FOLDER}/main.as.ts`);
  writeFileSync(inProject(COMPILED_KERNEL), asModule(binary, declarations, layouts));
}

/** @param checked Whether every index is checked against the bounds of its table, which is several times slower. */
export async function assemble(entry, { checked = false, root = inProject() } = {}) {
  const { default: asc } = await import('assemblyscript/asc');
  asc.libraryFiles.vector = readFileSync(inProject(FOLDER, 'operators.as.ts'), 'utf8');
  const files = {};
  let program;
  const transform = {
    afterInitialize: (initialized) => void (program = initialized),
    afterCompile: (module) => checked || inline(module),
  };
  const options = [...OPTIONS, ...(checked ? ['--optimizeLevel', '0'] : ['--optimizeLevel', '3', '--noAssert'])];
  const { error, stderr } = await asc.main([entry, '--baseDir', root, ...options], {
    writeFile: (name, content) => void (files[name] = content),
    transforms: [transform],
  });
  if (error) fail(stderr.toString() || error.stack);
  const binary = files['kernel.wasm'];
  return { binary, declarations: files['kernel.d.ts'], layouts: layoutsOf(binary, typesOf(program)) };
}

async function inline(module) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  binaryen.setAlwaysInlineMaxSize(LARGEST_INLINED);
  // A pass inlines one level of calls.
  module.runPasses(['inlining-optimizing', 'inlining-optimizing']);
}

function asModule(binary, declarations, layouts) {
  const members = [
    ...[...declarations.matchAll(/export function (\w+)(.*): (.*);/g)].map(
      ([, name, given, made]) => `${name}: ${given} => ${made}`,
    ),
    ...[...declarations.matchAll(/export const (\w+): \{/g)].map(([, name]) => `${name}: { value: number }`),
  ];
  // An object is its address, and a truth comes back as 0 or 1.
  const typed = members.map((member) =>
    member.replace(/__(Record|Internref)\d+(<\w+>)?( \| null)?/g, 'number').replace(/=> boolean$/, '=> 0 | 1'),
  );
  return `// Made by \`npm run build\` from main.as.ts.
import type { Manifest } from './manifest.js';

export interface Kernel {
${typed.map((member) => `  ${member};`).join('\n')}
}
type Sort = ${Object.keys(layouts)
    .map((sort) => `'${sort}'`)
    .join(' | ')};
export const LAYOUTS: Record<Sort, { identity: string; manifests: Record<string, Manifest> }> = ${JSON.stringify(layouts)};
export const BINARY: string = '${Buffer.from(binary).toString('base64')}';
`;
}
