import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { fileProblem, InputError, TailwatchError } from '../base/errors.js';
import { CorruptDataError, decodeSnapshot, encodeSnapshot } from './snapshot-codec.js';

export async function readModelFile(path: string): Promise<ReadonlyMap<string, unknown>> {
  try {
    return decodeSnapshot(await readFile(path));
  } catch (cause) {
    const advice = cause instanceof CorruptDataError ? '; expected a file from `tailwatch fit`' : '';
    throw new InputError(`cannot read the model ${path}: ${fileProblem(cause)}${advice}`, { cause });
  }
}

/** Replaces the file in one step, so that a daemon that is starting never reads half a model. */
export async function writeModelFile(path: string, snapshot: ReadonlyMap<string, unknown>): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    await writeFile(draft, encodeSnapshot(snapshot), { flush: true });
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true });
    throw new TailwatchError('write-failed', `cannot write ${path}: ${fileProblem(cause)}`, { cause });
  }
}
