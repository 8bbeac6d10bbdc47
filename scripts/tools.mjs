// Installs the tools of the tests in the test cache. A test that lacks one runs this itself.
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CACHE } from '../test/support/folders.mjs';
import { fail } from './lib/project.mjs';
import { SETS } from './lib/tool-sets.mjs';

/** Test files run side by side, and may want the same set. A lock whose process is gone does not count. */
async function lock(file) {
  for (;;) {
    try {
      writeFileSync(file, String(process.pid), { flag: 'wx' });
      return void process.on('exit', () => rmSync(file, { force: true }));
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    await sleep(500);
    try {
      process.kill(Number(readFileSync(file, 'utf8')), 0);
    } catch (error) {
      if (error.code === 'ESRCH') rmSync(file, { force: true });
    }
  }
}

async function ensure(name) {
  const { packages, commands, install } = SETS[name];
  const folder = join(CACHE, 'tools', name);
  for (const path of ['tools', 'bin']) mkdirSync(join(CACHE, path), { recursive: true });
  await lock(`${folder}.lock`);
  const receipt = join(folder, 'installed');
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === packages.join()) return;

  console.error(`Installing ${packages.join(', ')}...`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  install(folder, packages);
  for (const [command, path] of Object.entries(commands)) {
    rmSync(join(CACHE, 'bin', command), { force: true });
    symlinkSync(join(folder, path), join(CACHE, 'bin', command));
  }
  writeFileSync(receipt, packages.join());
}

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SETS);
if (!asked.every((name) => Object.hasOwn(SETS, name))) {
  fail(`Usage: node scripts/tools.mjs [${Object.keys(SETS).join('] [')}]`, 2);
}
for (const name of new Set(asked)) await ensure(name);
