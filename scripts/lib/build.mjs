import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureInstalled } from './install.mjs';
import { compileKernel } from './kernel.mjs';
import { inProject, readJson, runStep, SHORT_LIVED } from './project.mjs';

const INPUTS = ['src', 'package.json', 'package-lock.json', 'tsconfig.json', 'vite.config.js', 'scripts/lib'];
const LAST_BUILD = '.cache/build.json';
const COMPILER_CACHE = '.cache/build.tsbuildinfo';

/** Installs and builds, skipping whatever is up to date. */
export async function ensureBuilt() {
  ensureInstalled();
  const last = readJson(LAST_BUILD);
  // The incremental compiler neither removes the output of a deleted source nor notices a deleted output.
  if (last?.layout !== layout()) remove('dist', COMPILER_CACHE);
  else if (last.content === content()) return;

  console.error('Building...');
  remove(LAST_BUILD);
  await compileKernel();
  build();
  writeFileSync(inProject(LAST_BUILD), JSON.stringify({ content: content(), layout: layout() }));
}

const runNode = (...args) => runStep(process.execPath, [...SHORT_LIVED, ...args]);

function build() {
  // Types are checked by `npm run typecheck`.
  runNode('node_modules/typescript/bin/tsc', '--noCheck', '--tsBuildInfoFile', COMPILER_CACHE);
  for (const script of filesIn(['src']).filter((file) => file.endsWith('.lua'))) {
    cpSync(inProject(script), inProject(script.replace('src', 'dist')));
  }
  copyProtoFiles();
  runNode('node_modules/vite/bin/vite.js', 'build', '--logLevel', 'warn');
  for (const bin of filesIn(Object.values(readJson('package.json').bin))) chmodSync(inProject(bin), 0o755);
}

/** Those that schemas commonly import, out of a package of 88 MB. */
function copyProtoFiles() {
  const from = inProject('node_modules/google-proto-files');
  const inFolder = (folder) =>
    readdirSync(join(from, folder))
      .filter((name) => name.endsWith('.proto'))
      .map((name) => join(folder, name));
  for (const file of ['LICENSE', ...['google/type', 'google/api', 'google/rpc'].flatMap(inFolder)]) {
    cpSync(join(from, file), inProject('dist/protos', file));
  }
}

function content() {
  return digest(filesIn(INPUTS).map((file) => readFileSync(inProject(file))));
}

/** Changes when a source or an output is added, renamed or deleted. */
function layout() {
  return digest(filesIn([...INPUTS, 'dist']));
}

function filesIn(paths) {
  return paths.flatMap((path) => {
    if (!existsSync(inProject(path))) return [];
    if (!statSync(inProject(path)).isDirectory()) return [path];
    return filesIn(readdirSync(inProject(path)).map((name) => join(path, name))).sort();
  });
}

function digest(parts) {
  return parts.reduce((hash, part) => hash.update(part).update('\0'), createHash('sha256')).digest('hex');
}

function remove(...paths) {
  for (const path of paths) rmSync(inProject(path), { recursive: true, force: true });
}
