import { writeFile } from 'node:fs/promises';
import { fileProblem, TailwatchError } from '../base/errors.js';
import { notice } from './output.js';

/** Saves the page that `--report` asked for. */
export async function writeReport(path: string, html: string): Promise<void> {
  try {
    await writeFile(path, html);
  } catch (cause) {
    throw new TailwatchError('write-failed', `cannot write the report ${path}: ${fileProblem(cause)}`, { cause });
  }
  notice(`Wrote ${path}`);
}
