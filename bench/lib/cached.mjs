import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../../test/support/folders.mjs';

/** A folder of the cache, which `install` fills unless an earlier run finished doing so. */
export async function cached(name, install) {
  const folder = join(CACHE, name);
  const finished = join(folder, 'installed');
  if (existsSync(finished)) return folder;
  console.error(`Installing ${folder}`);
  mkdirSync(folder, { recursive: true });
  await install(folder);
  writeFileSync(finished, '');
  return folder;
}
