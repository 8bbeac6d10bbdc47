import { join } from 'node:path';
import { root } from '../../scripts/lib/project.mjs';
import { output } from '../../test/support/child.mjs';
import { cached } from '../lib/cached.mjs';

export const FIRST_RELEASE = 'b587899';

/** The CPU seconds in which the first release checkpoints and restores its fleet, by its own `keys` benchmark. */
export async function firstReleaseKeys() {
  const cwd = await cached(`tailwatch-${FIRST_RELEASE}`, async (folder) => {
    const archive = join(folder, 'source.tar');
    await output('git', ['archive', '--output', archive, FIRST_RELEASE], { cwd: root });
    await output('tar', ['-xf', archive], { cwd: folder });
  });
  const table = await output(process.execPath, ['scripts/bench.mjs', 'speed', 'keys'], { cwd });
  const seconds = (row) => Number(new RegExp(`${row}.*?([\\d.]+) CPU s`).exec(table)[1]);
  return { checkpoint: seconds('A checkpoint of them all'), restore: seconds('restoring them all') };
}
