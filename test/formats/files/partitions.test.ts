import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { readInput } from '../../../src/cli/inputs.js';
import { loadConfig } from '../../../src/config/load.js';
import { scratchFolder } from '../../support/folders.mjs';

// What it finds in the files is also told on standard error.
beforeEach(() => void vi.spyOn(process.stderr, 'write').mockReturnValue(true));

const CONTENTS = {
  csv: 'time,x\n08:00:00,1.5\n08:00:01,2.5\n',
  json: '{"time":"08:00:00","x":1.5}\n{"time":"08:00:01","x":2.5}\n',
};

/** The key, the day and the features of each file's first row; and the keys that were said to have ended. */
async function readFolder(paths, ...sets) {
  const folder = scratchFolder('partitions');
  for (const path of paths) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), CONTENTS[path.split('.').at(-1)] ?? '');
  }
  const config = await loadConfig({ env: {}, sets: sets.map((set) => ({ set, flag: '--set' })) });
  const [firsts, ended, warnings] = [[], [], []];
  const listener = { onEnd: (key) => ended.push(key), onWarning: (text) => warnings.push(text) };
  for await (const events of readInput(folder, config, {}, listener)) {
    for (const { key, time, features } of events.filter(({ id }) => id.endsWith('/row/1'))) {
      firsts.push(`${key} ${new Date(time).toISOString().slice(0, 10)} ${features}`);
    }
  }
  expect(warnings).toEqual([]);
  return { firsts, ended };
}

describe.each(['csv', 'json'])('a table of %s in partition folders', (ending) => {
  const PARTS = [
    '_SUCCESS',
    ...['21/unit=07', '21/unit=a%2Fb', '22/unit=07'].map((part) => `day=2026-05-${part}/part-0.${ending}`),
  ];
  const BY_UNIT = ['07 2026-05-21 x', 'a/b 2026-05-21 x', '07 2026-05-22 x'];

  it('is keyed by the folders that are not of time, and a key ends with its last part', async () => {
    expect(await readFolder(PARTS)).toEqual({ firsts: BY_UNIT, ended: ['a/b', '07'] });
  });

  it('has them as columns for --key, which may be none', async () => {
    expect((await readFolder(PARTS, 'input.key=unit')).firsts).toEqual(BY_UNIT);
    expect((await readFolder(PARTS, 'input.key=none')).ended).toEqual(['default']);
  });

  it('keeps files apart that somebody has named', async () => {
    const { ended } = await readFolder([`site=oslo/pump-1.${ending}`, `site=oslo/pump-2.${ending}`]);
    expect(ended).toEqual(['pump-1', 'pump-2']);
  });
});
