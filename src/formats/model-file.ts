import { access, constants, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileProblem, InputError, TailwatchError, UsageError } from '../errors.js';
import { CorruptDataError, decodeSnapshot, encodeSnapshot } from './snapshot-codec.js';

export async function readModelFile(path: string): Promise<ReadonlyMap<string, unknown>> {
  try {
    return decodeSnapshot(await readFile(path));
  } catch (cause) {
    const advice = cause instanceof CorruptDataError ? '; expected a file from `tailwatch fit`' : '';
    throw new InputError(`cannot read the model ${path}: ${fileProblem(cause)}${advice}`, { cause });
  }
}

/** Finds out before a long fit that the model could not be written, or would replace what it must not. */
export async function checkModelPath(path: string, inputs: readonly string[]): Promise<void> {
  await access(dirname(path), constants.W_OK).catch((cause) => {
    throw new UsageError(`cannot write ${path}: ${fileProblem(cause)}`, { cause });
  });
  const [target, ...sources] = await Promise.all([path, ...inputs].map((file) => stat(file).catch(() => undefined)));
  if (!target) return;
  if (!target.isFile()) throw new UsageError(`cannot write ${path}: it is not a regular file`);
  if (sources.some((source) => source?.dev === target.dev && source.ino === target.ino)) {
    throw new UsageError(`the model would replace its own input, ${path}`);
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
