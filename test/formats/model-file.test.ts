import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InlineDetector } from '../../src/detector/inline-detector.js';
import { readModelFile, writeModelFile } from '../../src/formats/model-file.js';
import { scratchFolder } from '../support/folders.mjs';
import { fileWith } from './helpers.js';

/**
 * Each was made by `tailwatch fit` from simulated readings, with flow about 30 and temp about 80, where temp jumps by 25
 * now and then. Never rewrite one: a new format adds a file.
 */
const FIXTURES = 'test/formats/fixtures';

describe('a model file', () => {
  it.each(readdirSync(FIXTURES))('as old as %s scores a new key at once, and knows its kind of fault', async (name) => {
    const detector = new InlineDetector({}, { reference: await readModelFile(join(FIXTURES, name)) });
    const [calm, hot] = [80, 105].map(
      (temp, i) =>
        detector.observe({ id: `${i}`, key: 'new', time: i * 1000, features: ['flow', 'temp'], values: [30, temp] })
          .result,
    );
    expect(calm).toMatchObject({ status: 'scored', anomaly: false });
    expect(hot).toMatchObject({ anomaly: true, cluster: { id: 'temp:high', known: true } });
  });

  it('replaces an older one, and leaves nothing else behind', async () => {
    const folder = scratchFolder('model');
    for (const head of [1, 2]) await writeModelFile(join(folder, 'a.model'), new Map([['head', head]]));
    expect(await readModelFile(join(folder, 'a.model'))).toEqual(new Map([['head', 2]]));
    expect(readdirSync(folder)).toEqual(['a.model']);
  });

  it('is told from any other file', async () => {
    await expect(readModelFile(fileWith('time,flow,temp\n1,2,3\n'))).rejects.toThrow(
      /expected a file from `tailwatch fit`/,
    );
  });
});
