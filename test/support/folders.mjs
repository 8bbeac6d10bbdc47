import { mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';

/** Downloads are kept here, outside the clone. */
export const CACHE =
  process.env.TAILWATCH_TEST_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tailwatch');

/** A new folder. During a test run, it is inside one that is removed at the end. */
export const scratchFolder = (name = 'scratch') =>
  mkdtempSync(join(process.env.TAILWATCH_TEST_SCRATCH ?? tmpdir(), `tailwatch-${name}-`));

export const removeFolder = (path) => rmSync(path, { recursive: true, force: true, maxRetries: 3 });
