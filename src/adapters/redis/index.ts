import type { Store } from '../../daemon/ports/store.js';
import type { Reporting } from '../../daemon/problems.js';
import { redisTls } from './connect.js';
import { Connection } from './connection.js';
import type { RedisSettings } from './settings.js';
import { RedisStore } from './store.js';

/** The store of one consumer group. Returns at once, without connecting. Throws `ConfigError` for a bad TLS file. */
export function createRedisStore(settings: RedisSettings, group: string, reporting: Reporting): Store {
  redisTls(settings);
  return new RedisStore(new Connection(settings, reporting), settings.prefix, group);
}
