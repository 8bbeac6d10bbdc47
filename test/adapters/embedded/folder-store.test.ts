import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FolderStore } from '../../../src/adapters/embedded/folder-store.js';
import { CorruptStateError, FencedError, StateLostError } from '../../../src/daemon/errors.js';
import { resetPartition } from '../../../src/daemon/state/admin.js';
import { scratchFolder } from '../../support/folders.mjs';

const put = (records, remove = []) => ({
  put: new Map(Object.entries(records).map(([name, value]) => [name, Buffer.from(value)])),
  remove,
});

async function contents(records) {
  const names = await records.names();
  return Object.fromEntries((await records.read(names)).map((bytes, i) => [names[i], String(bytes)]));
}

function open(dir) {
  const store = new FolderStore(dir);
  onTestFinished(() => store.close());
  return store;
}

async function written(records) {
  const dir = scratchFolder();
  const store = open(dir);
  const claim = await store.claim('http/0');
  await claim.write(put(records));
  return { dir, store, claim, file: join(dir, 'checkpoints', 'http%2F0.state') };
}

describe('the folder store', () => {
  it('keeps what was put and not removed, for the next process', async () => {
    const { dir, claim } = await written({ a: '1', b: '2', empty: '' });
    await claim.write(put({ a: '3' }, ['b']));
    expect(await claim.read(['b'])).toEqual([null]);
    expect(await open(dir).partitions()).toEqual(['http/0']);
    expect(await contents(await open(dir).claim('http/0'))).toEqual({ a: '3', empty: '' });
  });

  it('refuses an earlier claim, and one whose file has been deleted', async () => {
    const { store, claim, file } = await written({ a: '1' });
    const later = await store.claim('http/0');
    await expect(claim.write(put({ a: '2' }))).rejects.toThrow(FencedError);
    rmSync(file);
    await expect(later.read(['a'])).rejects.toThrow(StateLostError);
  });

  it('ignores a write that was cut at any byte, and writes on after it', async () => {
    const { dir, claim, file } = await written({ a: '1' });
    const before = readFileSync(file);
    await claim.write(put({ a: '2', b: '3' }));
    const tail = readFileSync(file).subarray(before.length);
    for (let length = 0; length <= tail.length; length++) {
      writeFileSync(file, before);
      appendFileSync(file, tail.subarray(0, length));
      expect(await contents(open(dir).inspect('http/0'))).toEqual({ a: '1' });
    }
    await (await open(dir).claim('http/0')).write(put({ c: '4' }));
    expect(await contents(open(dir).inspect('http/0'))).toEqual({ a: '1', c: '4' });
  });

  it('calls any flipped or missing byte corruption, and a reset sets the file aside', async () => {
    const { dir, store, file } = await written({ a: 'one', b: 'two' });
    const sound = readFileSync(file);
    const property = fc.asyncProperty(fc.nat(sound.length - 1), fc.nat(255), async (at, mask) => {
      writeFileSync(file, mask === 0 ? sound.subarray(0, at) : sound.map((byte, i) => (i === at ? byte ^ mask : byte)));
      await expect(store.claim('http/0')).rejects.toThrow(CorruptStateError);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
    const damaged = readFileSync(file);
    await resetPartition(store, 'http/0');
    expect(readFileSync(`${file}.damaged`)).toEqual(damaged);
    expect(await open(dir).inspect('http/0').names()).toEqual(['head', 'recent']);
  });

  it('stays near the size of its records, and does not disturb a reader', async () => {
    const { dir, claim, file } = await written({ small: 'first' });
    const reader = open(dir).inspect('http/0');
    await reader.names();
    for (let i = 0; i < 20; i++) await claim.write(put({ large: Buffer.alloc(2 << 20, i), small: `${i}` }));
    expect(statSync(file).size).toBeLessThan(24 << 20);
    const [large, small] = await claim.read(['large', 'small']);
    expect([large.equals(Buffer.alloc(2 << 20, 19)), String(small)]).toEqual([true, '19']);
    expect(await contents(reader)).toEqual({ small: 'first' });
  });
});
