import { readFileSync, writeFileSync } from 'node:fs';
import { fail, inProject } from './project.mjs';

const FOLDER = 'src/detector/kernel';
const COMPILED_KERNEL = `${FOLDER}/compiled.ts`;

const OPTIONS = [
  ...['--outFile', 'kernel.wasm', '--bindings', 'raw', '--runtime', 'stub', '--uncheckedBehavior', 'always'],
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--debug', '--disableWarning', '112'],
  // A shared memory keeps its views valid when it grows. No other thread is given it.
  ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory'],
  ...['--initialMemory', '32', '--maximumMemory', '65536'],
];
/** In Binaryen's expressions. Node inlines nothing in WebAssembly, so the small steps of the loops must be by now. */
const LARGEST_INLINED = 200;

/** Compiles the `.as.ts` files to WebAssembly, as a module of the source, since the detector reads no file. */
export async function compileKernel() {
  const { default: asc } = await import('assemblyscript/asc');
  asc.libraryFiles.vector = readFileSync(inProject(FOLDER, 'operators.as.ts'), 'utf8');
  const files = {};
  const { error, stderr } = await asc.main([`${FOLDER}/main.as.ts`, '--baseDir', inProject(), ...OPTIONS], {
    writeFile: (name, content) => void (files[name] = content),
    transforms: [{ afterCompile: (module) => inline(module) }],
  });
  if (error) fail(stderr.toString());
  writeFileSync(inProject(COMPILED_KERNEL), asModule(files['kernel.wasm'], files['kernel.d.ts']));
}

async function inline(module) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  binaryen.setAlwaysInlineMaxSize(LARGEST_INLINED);
  // A pass inlines one level of calls.
  module.runPasses(['inlining-optimizing', 'inlining-optimizing']);
}

function asModule(binary, declarations) {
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
export interface Kernel {
${typed.map((member) => `  ${member};`).join('\n')}
}
export const BINARY: string = '${Buffer.from(binary).toString('base64')}';
`;
}
