import { join } from 'node:path';
import { root } from '../../scripts/lib/project.mjs';
import { output } from '../../test/support/child.mjs';
import { cached } from '../lib/cached.mjs';

export const FIRST_RELEASE = 'b587899';
export const SECOND_RELEASE = '0d5c8db';

/** The folder in which an earlier commit is installed and built. */
export const built = (commit) =>
  cached(`tailwatch-${commit}`, async (cwd) => {
    const archive = join(cwd, 'source.tar');
    await output('git', ['archive', '--output', archive, commit], { cwd: root });
    await output('tar', ['-xf', archive], { cwd });
    await output(process.execPath, ['scripts/build.mjs'], { cwd });
  });

/** The CPU seconds in which the first release checkpoints and restores its fleet, by its own `keys` benchmark. */
export async function firstReleaseKeys() {
  const table = await output(process.execPath, ['scripts/bench.mjs', 'speed', 'keys'], {
    cwd: await built(FIRST_RELEASE),
  });
  const seconds = (row) => Number(new RegExp(`${row}.*?([\\d.]+) CPU s`).exec(table)[1]);
  return { checkpoint: seconds('A checkpoint of them all'), restore: seconds('restoring them all') };
}
