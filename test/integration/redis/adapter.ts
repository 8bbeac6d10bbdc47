import { readFileSync } from 'node:fs';
import { createRedisStore } from '../../../src/adapters/redis/index.js';
import { redisSettingsSchema } from '../../../src/adapters/redis/settings.js';
import { recordedReporting } from '../../support/reporting.js';

export function openStore({ onTestFinished }, settings, group = 'group') {
  const reporting = recordedReporting();
  const store = createRedisStore(redisSettingsSchema.parse(settings), group, reporting);
  onTestFinished(() => store.close());
  return { store, reporting };
}

export const changes = (put, remove = []) => ({
  put: new Map(Object.entries(put).map(([name, text]) => [name, Buffer.from(text)])),
  remove,
});

/** A whole checkpoint, as text. */
export async function contentOf(records) {
  const names = await records.names();
  return Object.fromEntries((await records.read(names)).map((bytes, i) => [names[i], String(bytes)]));
}

/** The line of redis.conf that the documentation gives for tailwatch's user. */
export function documentedUser(password) {
  const page = readFileSync(new URL('../../../docs/security.md', import.meta.url), 'utf8');
  return /^user tailwatch .*/m.exec(page)[0].replace('PASSWORD', password);
}
