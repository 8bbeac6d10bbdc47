import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { lacking } from './tools.mjs';

/**
 * `describe` for tests that need outside tools. A missing one is fetched. If it cannot be, the tests are skipped, and
 * the run ends by saying what to install. With CI=true they fail instead.
 */
export function describeWith(tools, title, body) {
  const missing = tools.map(lacking).filter(Boolean).join(' and ');
  if (!missing) return describe(title, body);
  if (process.env.CI === 'true') {
    return it(title, () => {
      throw new Error(`CI may not skip tests, and these need ${missing}`);
    });
  }
  appendFileSync(join(process.env.TAILWATCH_TEST_SCRATCH, 'skipped'), `Skipped "${title}": needs ${missing}\n`);
  return describe.skip(title, body);
}
