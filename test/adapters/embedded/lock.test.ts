import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lockFolder } from '../../../src/adapters/embedded/lock.js';
import { scratchFolder } from '../../support/folders.mjs';

describe('the lock on a state folder', () => {
  it.each([
    ['short', 's'],
    ['too long for a socket', 'long'.repeat(40)],
  ])('has one holder at a time when the path is %s, and leaves nothing behind', async (_, name) => {
    const dir = join(scratchFolder(), name);
    const unlock = await lockFolder(dir);
    await expect(lockFolder(dir)).rejects.toMatchObject({ code: 'state-folder-locked' });
    await unlock();
    await (
      await lockFolder(dir)
    )();
    expect(readdirSync(dir)).toEqual([]);
  });

  it('never goes to two who ask at once', async () => {
    const dir = scratchFolder();
    const outcomes = await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(dir)));
    const winners = outcomes.filter(({ status }) => status === 'fulfilled');
    expect(winners.length).toBeLessThanOrEqual(1);
    await winners[0]?.value();
  });

  it('names a folder that cannot be used', async () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    await expect(lockFolder(file)).rejects.toThrow(`Cannot use the state folder ${file}`);
  });
});
