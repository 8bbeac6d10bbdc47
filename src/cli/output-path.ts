import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileProblem, UsageError } from '../base/errors.js';

/** Finds out before long work that its output could not be written, or would replace what it must not. */
export async function checkOutputPath(path: string, inputs: readonly string[]): Promise<void> {
  await access(dirname(path), constants.W_OK).catch((cause) => {
    throw new UsageError(`cannot write ${path}: ${fileProblem(cause)}`, { cause });
  });
  const [target, ...sources] = await Promise.all([path, ...inputs].map((file) => stat(file).catch(() => undefined)));
  if (!target) return;
  if (!target.isFile()) throw new UsageError(`cannot write ${path}: it is not a regular file`);
  if (sources.some((source) => source?.dev === target.dev && source.ino === target.ino)) {
    throw new UsageError(`the output would replace its own input, ${path}`);
  }
}
