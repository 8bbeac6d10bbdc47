import { join } from 'node:path';
import { output } from '../../../test/support/child.mjs';
import { cached } from '../../lib/cached.mjs';

const VERSIONS = { forest: '4.4.0', river: '0.26.1', pysad: '0.7.0' };

/** The class path of Random Cut Forest and its thresholder, from Maven. */
export async function installForest() {
  const folder = await cached(`thresholded-forest-${VERSIONS.forest}`, async (cwd) => {
    for (const part of ['core', 'parkservices']) {
      const artifact = `software.amazon.randomcutforest:randomcutforest-${part}:${VERSIONS.forest}`;
      await output('mvn', ['-B', '-q', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${cwd}`], {
        cwd,
      });
    }
  });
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
