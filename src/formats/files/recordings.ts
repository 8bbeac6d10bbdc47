/** From the paths of a command to the files that they stand for. */
import { readdir, stat } from 'node:fs/promises';
import { basename, join, relative, sep } from 'node:path';
import { fileProblem, InputError, UsageError } from '../../base/errors.js';

export interface Recording {
  path: string;
  /** The key of its rows that have none. Undefined for a file that is read alone. */
  name: string | undefined;
  /** Nobody named it, so it may be no telemetry at all. */
  isInFolder: boolean;
}

/** As people number files: `flight-2` comes before `flight-10`. */
const naturally = new Intl.Collator('en', { numeric: true }).compare;

export async function findRecordings(paths: readonly string[]): Promise<Recording[]> {
  if (paths.filter((path) => path === '-').length > 1) throw new UsageError('standard input can be read only once');
  const found: Omit<Recording, 'name'>[] = [];
  for (const path of new Set(paths)) {
    const stats = path === '-' ? undefined : await stat(path).catch(refusal(path));
    const files = stats?.isDirectory() ? await filesIn(path) : undefined;
    if (files?.length === 0) throw new InputError(`there are no files in ${path}`);
    for (const file of files ?? [path]) found.push({ path: file, isInFolder: files !== undefined });
  }
  const isAlone = found.length === 1 && !found[0].isInFolder;
  const names = isAlone ? [] : namesOf(found.map(({ path }) => path));
  return found.map((recording, i) => ({ ...recording, name: names.at(i) }));
}

const refusal = (path: string) => (cause: unknown) => {
  throw new InputError(`cannot read ${path}: ${fileProblem(cause)}`, { cause });
};

/** Hidden files and the markers that Spark writes are left out, and links to folders are not followed. */
async function filesIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(refusal(folder));
  const files: string[][] = [];
  for (const entry of entries
    .filter(({ name }) => !/^(\.|_(SUCCESS|(common_)?metadata)$)/.test(name))
    .sort((a, b) => naturally(a.name, b.name))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) files.push(await filesIn(path));
    else if ((await stat(path).catch(() => undefined))?.isFile()) files.push([path]);
  }
  return files.flat();
}

/** The shortest form that tells all the files apart: without their endings, with their folders, or whole. */
function namesOf(paths: string[]): string[] {
  const stem = (path: string) => path.replace(/(?<=[^/\\])(\.[a-z]\w{0,7})?(\.gz)?$/i, '');
  const steps = paths.map((path) => relative('.', path).split(sep));
  const shared = steps[0].findIndex((step, i) => steps.some((other) => other[i] !== step || other.length === i + 1));
  const below = steps.map((own) => own.slice(shared).join('/'));
  const forms = [paths.map((path) => stem(basename(path))), below.map(stem), below];
  return forms.find((names) => new Set(names).size === names.length) ?? paths;
}
