import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { assemble } from '../../../scripts/lib/kernel.mjs';
import { inProject } from '../../../scripts/lib/project.mjs';
import { scratchFolder } from '../../support/folders.mjs';

const DETECTOR = 'src/detector';
const ts = createRequire(import.meta.url)('typescript');

/**
 * A copy of the built detector, whose kernel has bounds checks and the probes, and is compiled from edited sources.
 * @param edits For files of src/detector: a function of the text.
 */
export async function otherKernel(edits) {
  const root = scratchFolder('kernel');
  const inCopy = (...path) => join(root, ...path);
  for (const path of [DETECTOR, 'dist/detector', 'dist/extremes', 'dist/base', 'package.json'])
    cpSync(inProject(path), inCopy(path), { recursive: true });
  symlinkSync(inProject('node_modules'), inCopy('node_modules'));
  cpSync(inProject('test/detector/kernel/probe.as.ts'), inCopy(DETECTOR, 'kernel/probe.as.ts'));
  for (const [file, edit] of Object.entries(edits)) {
    const text = readFileSync(inCopy(DETECTOR, file), 'utf8');
    if (edit(text) === text) throw new Error(`the edit changes nothing in ${file}`);
    writeFileSync(inCopy(DETECTOR, file), edit(text));
  }

  const { binary, layouts } = await assemble(`${DETECTOR}/kernel/probe.as.ts`, { checked: true, root });
  const compiled = { BINARY: Buffer.from(binary).toString('base64'), LAYOUTS: layouts };
  const lines = Object.entries(compiled).map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};`);
  writeFileSync(inCopy('dist/detector/kernel/compiled.js'), lines.join('\n'));
  const terms = ts.transpile(readFileSync(inCopy(DETECTOR, 'terms.ts'), 'utf8'), {
    module: 'esnext',
    target: 'esnext',
  });
  writeFileSync(inCopy('dist/detector/terms.js'), terms);
  const load = (file) => import(inCopy('dist/detector', file));
  return { ...(await load('kernel/kernel.js')), ...(await load('inline-detector.js')), layouts };
}
