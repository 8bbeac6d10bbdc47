import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { output } from '../../../test/support/child.mjs';
import { CACHE } from '../../../test/support/folders.mjs';

const VERSIONS = { forest: '4.4.0', river: '0.26.1', pysad: '0.7.0' };

/** A folder of the cache, which `install` fills unless an earlier run finished doing so. */
async function cached(name, install) {
  const folder = join(CACHE, name);
  const finished = join(folder, 'installed');
  if (existsSync(finished)) return folder;
  console.error(`Installing ${folder}`);
  mkdirSync(folder, { recursive: true });
  await install(folder);
  writeFileSync(finished, '');
  return folder;
}

/** The class path of Random Cut Forest, from Maven. */
export async function installForest() {
  const artifact = `software.amazon.randomcutforest:randomcutforest-core:${VERSIONS.forest}`;
  const folder = await cached(`random-cut-forest-${VERSIONS.forest}`, (cwd) =>
    output('mvn', ['-B', '-q', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${cwd}`], { cwd }),
  );
  return join(folder, '*');
}

/** A Python that has the package, from pip, in an environment of its own. */
export async function installPython(name) {
  const folder = await cached(`${name}-${VERSIONS[name]}`, async (environment) => {
    await output('python3', ['-m', 'venv', environment]);
    await output(join(environment, 'bin', 'pip'), ['install', '--quiet', `${name}==${VERSIONS[name]}`]);
  });
  return join(folder, 'bin', 'python');
}
